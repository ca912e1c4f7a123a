#include "app/run.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <optional>

#include "app/check.h"
#include "app/signals.h"
#include "heat/heat_control.h"
#include "heat/reduced/node_constraints.h"
#include "job/study_setup.h"
#include "output/charts.h"
#include "output/report.h"
#include "output/result_folder.h"
#include "output/tables.h"
#include "solve/driver.h"
#include "text/words.h"

namespace orcon {
namespace {

bool stop_requested() { return stop_signal() != 0; }

/// The size below which a quadratic objective is the rounding of its terms, and has no relative
/// error.
double resolution(const Problem& problem, const Vector& x) {
  const Vector curvature =
      hessian_matrix(problem, x, Vector::Zero(problem.structure().row_count())).diagonal();
  return 1e-5 * problem.objective(Vector::Zero(x.size())) + 1e-7 * curvature.dot(x.cwiseAbs2());
}

/// One job, from its model to its files.
class Run {
 public:
  Run(const CommandLine& command, const Job& job, Terminal& terminal, const MpiTeam& team)
      : command_(command), job_(job), terminal_(terminal), team_(team), instance_(job.instance) {
    monitor_.stage = [this](const std::string& text) { terminal_.line(text); };
    monitor_.relaxation = [this](const RelaxationStep& step) { terminal_.relaxation(step); };
    monitor_.proof = [this](const ProofStep& step) { terminal_.proof(step); };
    monitor_.stop = stop_requested;
  }

  int execute() {
    if (job_.heat) discretize(*job_.heat);
    team_.on_root([&] { folder_.emplace(command_.output); });
    try {
      if (job_.heat) reduce(*job_.heat);
      outcome_.model_seconds = clock_.seconds();
      job_.study.starts > 0 ? compare_methods() : optimize();
    } catch (const Interrupted& interruption) {
      outcome_.result.message = interruption.what();
    }
    const Stopwatch output_clock;
    if (job_.heat && outcome_.result.feasible()) simulate(*job_.heat);

    double signal = 0;
    for (const Team::Message& received : team_.all_gather({static_cast<double>(stop_signal())}))
      signal = std::max(signal, received[0]);
    outcome_.interrupted = signal != 0;
    team_.on_root([&] { write_results(output_clock); });
    if (outcome_.interrupted) return 128 + static_cast<int>(signal);
    return outcome_.result.feasible() ? 0 : 1;
  }

 private:
  void discretize(const HeatSettings& settings) {
    HeatMonitor monitor;
    monitor.stage = monitor_.stage;
    monitor.warning = [this](const std::string& text) { terminal_.warning(text); };
    monitor.progress = [this](const std::string& task, int done, int total) {
      terminal_.progress(task, done, total);
    };
    monitor.stop = stop_requested;
    heat_.emplace(
        settings, team_, monitor,
        job_.study.starts > 0 ? HeatControl::Purpose::study : HeatControl::Purpose::solve);
    outcome_.heat.emplace();
    outcome_.heat->vertices = heat_->vertex_count();
    outcome_.heat->cells = heat_->cell_count();
  }

  void reduce(const HeatSettings& settings) {
    terminal_.line(fmt::format("Reducing the model of {} vertices", heat_->vertex_count()));
    const Projection projection = heat_->reduce();
    const ControlHierarchy hierarchy =
        build_hierarchy(projection, settings,
                        job_.study.starts == 0 && wants_coarse_levels(job_.options, job_.start));
    instance_ = hierarchy.instance;
    program_ = hierarchy.finest;
    outcome_.heat->modes = projection.accurate_size;
    terminal_.line(fmt::format("  {} modes", projection.accurate_size));
    if (!projection.converged && !job_.verify) {
      terminal_.warning(
          "the reduced model stopped growing before its estimate met the tolerance; set "
          "Reduction/Verify to see its error");
    }
  }

  void optimize() {
    outcome_.result = solve(instance_, job_.start, job_.options, monitor_, team_);
    if (job_.options.prove_global) terminal_.keep_status();
  }

  void compare_methods() {
    const Stopwatch study_clock;
    const StudySettings settings = complete_study(job_, instance_);
    std::string name;
    team_.on_root([&] { name = journal_name(job_); });
    team_.broadcast(name);
    journal_ = command_.output / name;
    terminal_.line(fmt::format("Comparing {} methods from {} starts", settings.methods.size(),
                               settings.starts));
    StudyMonitor monitor;
    monitor.stop = stop_requested;
    monitor.progress = [this, is_first = true](long done, long resumed, long total) mutable {
      if (std::exchange(is_first, false) && resumed > 0)
        terminal_.line(fmt::format("  Resuming with {} finished rows", resumed));
      terminal_.progress("Solving", done, total, resumed);
    };
    StudyResult study = run_study(instance_, settings, job_.options, journal_, monitor, team_);
    terminal_.keep_status();

    Result& result = outcome_.result;
    result.message = study.complete ? "no start led to a feasible point" : Interrupted().what();
    Options options = job_.options;
    options.time_limit -= study_clock.seconds();
    if (study.best.size() > 0)
      result = conclude(instance_, draw_start(settings, study.best_start), study.best, options,
                        monitor_, team_);
    result.optimize_seconds = study_clock.seconds() - result.prove_seconds;
    double f_min = result.objective;
    for (const StudyRow& row : study.rows)
      f_min = row.feasible ? std::min(f_min, row.objective) : f_min;
    const Profile profile = performance_profile(study.rows, settings, f_min);
    outcome_.study = {std::move(study.rows), profile, study.complete};
  }

  void simulate(const HeatSettings& settings) {
    HeatOutcome& heat = *outcome_.heat;
    heat.inputs = program_->inputs(outcome_.result.x);
    heat.reduced_objective = outcome_.result.objective;
    heat.violation_between_nodes = violation_between_nodes(settings, heat.inputs);
    if ((!job_.verify && job_.vtk_every == 0) || team_.any(stop_requested())) return;

    terminal_.line("Simulating the full model");
    std::optional<FrameOutput> frames;
    if (job_.vtk_every > 0) {
      frames = {job_.vtk_every, ResultFolder::staged_frames(command_.output), ""};
      team_.on_root([&] { frames->published_folder = folder_->stage_frames(); });
    }
    try {
      const Simulation simulation =
          heat_->simulate(heat.inputs.topRows(length(settings.controls)), frames);
      series_ = simulation.series;
      if (job_.verify) adopt_full_objective(simulation.objective, settings.reduction_tolerance);
    } catch (const Interrupted&) {
      terminal_.warning(
          "the simulation was stopped, so the objective is that of the reduced model");
    }
  }

  void adopt_full_objective(double objective, double tolerance) {
    Result& result = outcome_.result;
    const double difference = std::abs(objective - result.objective);
    const double error =
        difference == 0
            ? 0
            : difference / std::max(objective, resolution(instance_.problem(), result.x));
    outcome_.heat->relative_error = error;
    result.objective = objective;
    if (error > tolerance) {
      terminal_.warning(
          fmt::format("the reduced model disagrees with the full simulation by a relative {:.1e}, "
                      "above Reduction/Tolerance",
                      error));
    }
    if (!result.lower_bound) return;
    result.lower_bound = std::min(*result.lower_bound, objective);
    if (result.status == Status::optimal &&
        error > std::max(job_.options.relative_gap / 10, 1e-8)) {
      result.lower_bound = *result.lower_bound - difference;
      result.status =
          result.stationarity.kind == Stationarity::none ? Status::feasible : Status::stationary;
      result.message = "the reduced model is too coarse for this gap; lower Reduction/Tolerance";
    }
  }

  void write_results(const Stopwatch& output_clock) {
    ResultFolder& folder = *folder_;
    const bool feasible = outcome_.result.feasible();
    outcome_.warnings = terminal_.warnings();
    outcome_.ranks = team_.size();
    if (!instance_.levels.empty()) {
      const Structure& structure = instance_.problem().structure();
      outcome_.variable_count = structure.variable_count();
      outcome_.nonzero_count = length(structure.jacobian) + length(structure.hessian);
    }
    for (const std::string& sentence : describe(outcome_)) terminal_.line(sentence);
    if (outcome_.interrupted && !feasible && folder.has_result()) {
      return terminal_.line("The earlier result is left as it was.");
    }

    folder.stage("parameters.prm", job_.parameters.text());
    if (job_.heat && feasible)
      folder.stage("controls.csv", controls_csv(*job_.heat, outcome_.heat->inputs));
    if (!series_.empty()) folder.stage("solution.pvd", series_);
    if (outcome_.study) {
      folder.stage("study.csv", study_csv(outcome_.study->rows));
      folder.stage("profile.csv", profile_csv(outcome_.study->profile, job_.study.methods));
      folder.stage("profile.svg",
                   to_svg(profile_chart(outcome_.study->profile, job_.study.methods)));
    }
    if (job_.report)
      folder.stage("report.html",
                   report_html(as_utf8(command_.file.filename().string()), job_, outcome_));
    outcome_.output_seconds = output_clock.seconds();
    outcome_.total_seconds = clock_.seconds();
    folder.stage("summary.json", summary_json(job_, outcome_));
    folder.publish(feasible);
    if (outcome_.study && outcome_.study->complete && !outcome_.interrupted)
      std::filesystem::remove_all(journal_);

    terminal_.line(fmt::format("The results are in {} ({:.2f} s).", command_.output.string(),
                               outcome_.total_seconds));
    if (!feasible && command_.quiet) std::cerr << "orcon: " + outcome_.result.message + "\n";
  }

  const CommandLine& command_;
  const Job& job_;
  Terminal& terminal_;
  const MpiTeam& team_;
  Stopwatch clock_;
  Monitor monitor_;
  Instance instance_;
  std::optional<HeatControl> heat_;
  std::shared_ptr<const ControlProgram> program_;
  /// On the root.
  std::optional<ResultFolder> folder_;
  std::filesystem::path journal_;
  std::string series_;
  Outcome outcome_;
};

}  // namespace

int run(const CommandLine& command, const MpiTeam& team) {
  std::optional<Job> job;
  team.together([&] { job.emplace(read_job(command.file, command.overrides)); });
  Terminal terminal(team.is_root(), command.quiet);
  for (const std::string& warning : job->parameters.warnings) terminal.warning(warning);
  if (!command.check) return Run(command, *job, terminal, team).execute();
  check_job(*job, terminal, team);
  return 0;
}

}  // namespace orcon
