// Heat control, from the mesh to the reduced model and back to the full one.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "job/heat_program.h"
#include "mpoc/solve/driver.h"
#include "ocp/conflicts.h"
#include "ocp/costs.h"
#include "ocp/rules/timeline.h"
#include "output/heat_description.h"
#include "output/limit_description.h"
#include "parallel/files.h"

namespace orcon {
namespace {

/// Seconds past the time limit in which a small model can still be built, and a result verified.
constexpr double grace_to_build = 0.5;
constexpr double grace_to_verify = 1.2;
/// Each correction of the limits costs a simulation. One is usual, and then more modes come with
/// it.
constexpr int most_corrections = 8;
constexpr int plain_corrections = 2;

/// Whether two schedules differ by the solvers' tolerances alone.
bool are_alike(const Matrix& a, const Matrix& b) {
  constexpr double tolerated_share = 1e-9;
  return ((a - b).cwiseAbs().rowwise().maxCoeff().array() <=
          tolerated_share * a.cwiseAbs().rowwise().maxCoeff().array())
      .all();
}

class HeatSubject final : public Subject {
 public:
  HeatSubject(const RunContext& context, const HeatSettings& settings)
      : context_(context),
        job_(context.job),
        team_(context.team),
        terminal_(context.terminal),
        deadline_(context.deadline),
        settings_(settings) {}

  void check() override {
    const HeatControl heat(job_.heat, team_, monitor(), HeatControl::Purpose::check);
    const Regions& regions = heat.regions();
    terminal_.line(fmt::format("The mesh is {}-D, with {} vertices and {} cells before refinement.",
                               regions.dimension, heat.vertex_count(), heat.cell_count()));
    if (regions.are_entities)
      terminal_.line("It has no physical groups, so its regions are Gmsh's entity numbers.");
    for (const std::string& line : heat.survey()) terminal_.line("  " + line);
    for (int k = 0; k < length(heat.inflow_per_unit()); ++k) {
      if (settings_.controls[k].action != Control::Action::adds_to_temperature)
        terminal_.line(fmt::format("  control {}: {:.4g} W per unit", settings_.controls[k].name,
                                   heat.inflow_per_unit()[k]));
    }
    const ConstraintSet& set = settings_.constraints;
    terminal_.line(fmt::format(
        "At each of {} time nodes: controls {}, plain rows {}, or-constraints {}, slacks {}.",
        settings_.time.nodes(), settings_.controls.size(),
        set.inequalities.size() + set.equalities.size(), set.pairs.size(), set.slacks.size()));
  }

  void prepare() override {
    constraints_ = std::make_shared<GridConstraints>(settings_);
    heat_ = context_.heat;
    if (heat_) return heat_->listen(monitor());
    heat_ = std::make_shared<HeatControl>(
        job_.heat, team_, monitor(),
        is_study() ? HeatControl::Purpose::study : HeatControl::Purpose::solve);
  }

  [[nodiscard]] const Instance& build() override {
    program_ = std::make_unique<HeatProgram>(context_, settings_, *heat_, constraints_);
    return program_->instance();
  }

  [[nodiscard]] bool has_lazy_rows() const override { return settings_.limits_sensors(); }

  [[nodiscard]] bool tighten(const Result& result) override {
    const Matrix controls = controls_of(result);
    if (simulation_ && !are_alike(controls, simulated_)) forget_simulation();
    return program_->tighten(controls);
  }

  bool soften(bool is_soft) override { return program_->soften(is_soft); }

  [[nodiscard]] std::string worst_breach(const Result& result) const override {
    const Matrix controls = controls_of(result);
    return RuleCheck(*constraints_, controls, program_->prediction()).worst_breach();
  }

  [[nodiscard]] bool sharpen() override { return program_->sharpen(); }

  [[nodiscard]] std::vector<Conflicting> find_conflict() const override {
    return orcon::find_conflict(program_->program(), [this] { return deadline_.has_passed(0); });
  }

  void refine(const Result& result) override { program_->fit_to(controls_of(result)); }

  [[nodiscard]] bool verify(Plan& result, const FrameTarget& target) override {
    if (const auto breaches = switching_breaches(settings_, controls_of(result));
        !breaches.empty()) {
      result.status = Status::failed;
      result.message = "the best schedule that was found " + breaches[0];
      return true;
    }
    if (team_.any(deadline_.signal() != 0)) return true;
    const Matrix controls = controls_of(result);
    grace_ = grace_to_verify;
    if (needs_simulation()) {
      if (!simulation_) run_full_model(controls, target);
      const double objective = objective_of(*simulation_, controls);
      if (!accept_limits(result) || (job_.verify && !accept(result, objective))) {
        forget_simulation();
        return false;
      }
    }
    if (is_resolved()) {
      time_error_ = verified_ ? verified_->error : program_->projection().time_change;
    } else if (has_lazy_rows()) {
      estimate_time_error([&] { compare_with_resolved(controls); });
    } else {
      estimate_time_error([&] {
        time_error_ =
            heat_->time_error(controls, program_->projection().size) * quadratic_share(controls);
      });
    }
    return true;
  }

  [[nodiscard]] Plan simulate(const FrameTarget& target) override {
    const Matrix controls = job_.schedule.value_or(Matrix());
    run_full_model(controls, target);
    if (is_resolved()) {
      time_error_ = simulation_->objective_change;
    } else {
      estimate_time_error([&] { compare_with_resolved(controls); });
    }
    const Violations violations =
        RuleCheck(*constraints_, controls, simulation_->history).violations();
    Plan result;
    result.status = Status::feasible;
    result.objective = objective_of(*simulation_, controls);
    result.or_violation = violations.of_choices;
    result.constraint_violation = violations.of_plain_rows;
    return result;
  }

  [[nodiscard]] double seconds_to_verify() const override {
    // Frames take about as long as the solves. Substeps take two solves each, in three passes or
    // so.
    const int solves =
        (job_.vtk_every > 0 ? 4 : 2) + (is_resolved() ? 12 : 0) + (has_lazy_rows() ? 8 : 0);
    return needs_simulation() ? solves * seconds_per_solve_ * settings_.time.steps : 0;
  }

  [[nodiscard]] std::string data_read(std::vector<std::string>& parameters) const override {
    for (const std::string& name : job_.names) parameters.push_back("Control " + name + "/Desired");
    std::string data = read_bytes(settings_.body.mesh_file.value, settings_.body.mesh_file.place,
                                  std::numeric_limits<long>::max());
    const Matrix desired = desired_controls(settings_);
    for (const double value : desired.reshaped()) data += fmt::format("{:a}", value);
    for (const Text& table : job_.parameters.labels("Table")) {
      const Value file = job_.parameters.get("Table", "File", table.value);
      parameters.push_back(file.name);
      data += read_bytes(file.value, file.place, std::numeric_limits<long>::max());
    }
    return data;
  }

  [[nodiscard]] Description describe(const Result& result) const override {
    Description description;
    Json& fields = description.fields;
    for (const char* key :
         {"or_violation_between_nodes", "violation_between_nodes", "time_error", "terms"})
      fields[key] = Json();
    fields["mesh"] = {{"vertices", heat_ ? heat_->vertex_count() : 0},
                      {"cells", heat_ ? heat_->cell_count() : 0}};
    fields["reduction"] = {
        {"modes", modes()},
        {"relative_error", verified_ ? Json(verified_->error) : Json()},
        {"objective", verified_ ? verified_->reduced_objective : result.objective}};
    if (!result.feasible() || job_.schedule) fields["reduction"]["objective"] = Json();
    if (!result.feasible()) return description;
    const Matrix controls = controls_of(result);
    if (verified_) {
      description.sentences.push_back(fmt::format(
          "The reduced model with {} modes differs from the full simulation by a relative {:.1e}.",
          modes(), verified_->error));
    } else if (!job_.schedule && !program_->projection().is_accurate) {
      description.warnings.emplace_back(
          "the objective is that of a rough reduced model, which there was no time to refine");
    }
    if (has_lazy_rows() && !simulation_)
      description.warnings.emplace_back(
          "there was no time to check the limits on sensors in the full model");
    const RuleCheck check = check_of(controls);
    HeatFindings findings{controls,          {},          heat_->inflow_per_unit(),
                          simulation_.get(), time_error_, sensor_time_error_};
    findings.is_simulation = job_.schedule.has_value();
    costs_.split(result.objective, check, program_ ? &model() : nullptr, findings);
    // Multipliers say nothing about what other levels would gain.
    if (result.stationarity.kind != Stationarity::none && has_limits_to_show(*constraints_) &&
        !settings_.has_levels())
      findings.gains = program_->program().gains(result);
    describe_heat(check, findings, job_.report, description);
    return description;
  }

  [[nodiscard]] Course course(const Result& result) const override {
    return {controls_of(result),
            simulation_ ? std::make_optional<Simulation>(*simulation_) : std::nullopt};
  }

 private:
  struct Verification {
    double reduced_objective;
    double error;
  };

  [[nodiscard]] bool is_study() const { return job_.study.starts > 0; }
  [[nodiscard]] int modes() const { return program_ ? model().mode_count() : 0; }
  [[nodiscard]] bool is_resolved() const { return settings_.scheme == Scheme::resolved; }
  [[nodiscard]] bool needs_simulation() const {
    return job_.verify || job_.vtk_every > 0 || !settings_.sensors.empty();
  }
  [[nodiscard]] const ModalModel& model() const { return *program_->program().model; }
  [[nodiscard]] Matrix controls_of(const Result& result) const {
    return job_.schedule ? *job_.schedule : program_->controls_of(result);
  }

  /// With the full model's sensors where it was run. It refers to the controls.
  [[nodiscard]] RuleCheck check_of(const Matrix& controls) const {
    return {*constraints_, controls, simulation_ ? simulation_->history : program_->prediction()};
  }
  [[nodiscard]] double objective_of(const Simulation& run, const Matrix& controls) const {
    return costs_.objective(run, {*constraints_, controls, run.history});
  }
  [[nodiscard]] double error_scale(const Matrix& controls) const {
    return costs_.error_scale(model(), check_of(controls));
  }
  [[nodiscard]] double quadratic_share(const Matrix& controls) const {
    const double whole = error_scale(controls);
    return whole > 0 ? model().error_scale(controls) / whole : 1;
  }

  void forget_simulation() {
    earlier_ = std::move(simulation_);
    verified_.reset();
  }

  void run_full_model(const Matrix& controls, const FrameTarget& target) {
    terminal_.line("Simulating the full model");
    std::optional<FrameOutput> frames;
    if (job_.vtk_every > 0 && !target.folder.empty()) {
      frames = {job_.vtk_every, target.folder, ""};
      team_.on_root([&] { frames->published_folder = target.stage(); });
    }
    Watch watch;
    if (has_lazy_rows()) {
      watch.earlier = earlier_.get();
      watch.is_too_coarse = [&](const SensorHistory& history) {
        return RuleCheck(*constraints_, controls, history).hides_peaks();
      };
    }
    simulation_ =
        std::make_unique<RecordedSimulation>(heat_->simulate(controls, frames, job_.report, watch));
    sensor_time_error_ = simulation_->temperature_change;
    simulated_ = controls;
    if (program_) program_->note_simulation(controls);
  }

  void compare_with_resolved(const Matrix& controls) {
    Simulation resolved = heat_->simulate_resolved(controls);
    if (!team_.is_root()) return;
    Simulation own = *simulation_;
    for (Simulation* run : {&own, &resolved}) run->objective = objective_of(*run, controls);
    std::tie(time_error_.emplace(), sensor_time_error_) = changes_between(own, resolved);
  }

  /// Holds the result against the full model's sensors. False if their rows were corrected instead.
  bool accept_limits(Plan& result) {
    if (!has_lazy_rows()) return true;
    const Matrix controls = controls_of(result);
    const RuleCheck full(*constraints_, controls, simulation_->history);
    const RuleCheck predicted(*constraints_, controls, program_->prediction());
    const bool is_misled =
        full.differs_from(predicted) ||
        std::abs(full.penalties().sum() - predicted.penalties().sum()) >
            (settings_.reduction_tolerance + (is_resolved() ? settings_.time_tolerance / 2 : 0)) *
                error_scale(controls);
    const std::vector<Breach> breaches = full.hard_breaches();
    if (team_.any(is_misled || !breaches.empty()) && corrections_++ < most_corrections &&
        !(breaches.empty() && result.cut_short)) {
      terminal_.line("Correcting the limits by that simulation");
      program_->correct(controls, corrections_ > plain_corrections);
      return false;
    }
    corrections_ = 0;
    const Violations violations = full.violations();
    result.or_violation = violations.of_choices;
    result.constraint_violation = violations.of_plain_rows;
    const auto is_large = [&](const Breach& breach) {
      return breach.excess > settings_.time_tolerance * full.range(breach.stated);
    };
    if (team_.any(std::any_of(breaches.begin(), breaches.end(), is_large))) {
      result.status = Status::failed;
      result.message = "in the full model the best schedule that was found " + full.worst_breach() +
                       "; lower Time/Tolerance, or raise Objective/H1 weight";
    }
    return true;
  }

  /// Holds the result against the full model's objective. False if the model was refined instead.
  bool accept(Plan& result, double objective) {
    const Matrix controls = controls_of(result);
    const double difference = std::abs(objective - result.objective);
    const double error = difference == 0 ? 0 : difference / error_scale(controls);
    const bool agrees = !team_.any(error > settings_.reduction_tolerance +
                                               (is_resolved() ? settings_.time_tolerance : 0));
    if (!agrees) {
      if (!result.cut_short && program_->fit_closer(controls)) return false;
      terminal_.warning(
          fmt::format("the reduced model disagrees with the full simulation by a relative {:.1e}, "
                      "above {}/Tolerance",
                      error, is_resolved() ? "Time" : "Reduction"));
    }
    verified_ = {result.objective, error};
    // The modes follow time exactly, and the full model only to the tolerance.
    if (agrees && is_resolved()) return true;
    constexpr double harmless_error = 1e-8;
    result.objective = objective;
    if (result.status == Status::optimal &&
        error > std::max(job_.options.relative_gap / 10, harmless_error)) {
      result.lower_bound = std::min(result.lower_bound.value_or(objective), objective) - difference;
      result.evidence.doubt =
          "the reduced model is too coarse for this gap; lower Reduction/Tolerance";
    }
    if (result.feasible()) judge(result);
    return true;
  }

  /// A result stands without the estimate.
  void estimate_time_error(const std::function<void()>& estimate) {
    try {
      estimate();
    } catch (const Interrupted&) {
      terminal_.warning("there was no time left to estimate the time error");
    } catch (const InputError& error) {
      const std::string message = error.what();
      terminal_.warning(message.substr(0, message.find('\n')) + ", so the time error is not known");
    }
  }

  [[nodiscard]] HeatMonitor monitor() {
    HeatMonitor monitor;
    monitor.stage = [this](const std::string& text) { terminal_.line(text); };
    monitor.warning = [this](const std::string& text) { terminal_.warning(text); };
    monitor.progress = [this](const std::string& task, int done, int total) {
      terminal_.progress(task, done, total);
      // The quickest gap between two of these calls is about one linear solve.
      const double seconds = std::exchange(since_progress_, {}).seconds();
      if (total == 0 && (seconds_per_solve_ == 0 || seconds < seconds_per_solve_))
        seconds_per_solve_ = seconds;
    };
    monitor.stop = [this] { return deadline_.has_passed(grace_); };
    return monitor;
  }

  const RunContext& context_;
  const Job& job_;
  const MpiTeam& team_;
  Terminal& terminal_;
  const Deadline& deadline_;
  const HeatSettings& settings_;
  double grace_ = grace_to_build;
  Stopwatch since_progress_;
  double seconds_per_solve_ = 0;

  std::shared_ptr<HeatControl> heat_;
  std::shared_ptr<const GridConstraints> constraints_;
  HeatCosts costs_{settings_};
  std::unique_ptr<HeatProgram> program_;
  int corrections_ = 0;
  std::optional<Verification> verified_;
  /// Of the result at hand, with its controls, and of one before.
  std::unique_ptr<const RecordedSimulation> simulation_;
  Matrix simulated_;
  std::unique_ptr<const RecordedSimulation> earlier_;
  std::optional<double> time_error_;
  double sensor_time_error_ = 0;
};

}  // namespace

std::unique_ptr<Subject> make_heat_subject(const RunContext& context,
                                           const HeatSettings& settings) {
  return std::make_unique<HeatSubject>(context, settings);
}

}  // namespace orcon
