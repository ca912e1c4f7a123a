#include "job/run.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "job/study_setup.h"
#include "mpoc/solve/driver.h"
#include "output/result_files.h"
#include "output/scratch_folder.h"
#include "output/tables.h"

namespace orcon {

Run::Run(const RunContext& context, std::filesystem::path output, std::string title)
    : context_(context),
      output_(std::move(output)),
      title_(std::move(title)),
      subject_(make_subject(context)),
      options_(context.job.options) {
  Terminal& terminal = context.terminal;
  terminal.sense = context.job.maximizes() ? -1 : 1;
  options_.time_limit = infinity;
  monitor_.stage = [&](const std::string& text) { terminal.line(text); };
  monitor_.relaxation = [&](const RelaxationStep& step) { terminal.relaxation(step); };
  // The solver answers a stop at once, and a point that it holds must not be lost.
  monitor_.search = [&](const SearchStep& step) {
    if (step.best < infinity) fall_back_on(std::nullopt);
    terminal.search(step);
  };
  monitor_.proof = [&](const ProofStep& step) {
    if (step.best < infinity) fall_back_on(std::nullopt);
    terminal.proof(step);
  };
  monitor_.stop = [this] {
    const Deadline& deadline = context_.deadline;
    // Time is kept back for the verification, unless that would take most of what there is.
    const double needed = subject_->seconds_to_verify();
    const bool fits = 2 * needed < deadline.time_limit() - outcome_.model_seconds;
    return deadline.has_passed(fits ? -needed : 0);
  };
  outcome_.ranks = context.team.size();
  outcome_.is_simulation = context.job.schedule.has_value();
  outcome_.result.message =
      outcome_.is_simulation ? "stopped before the simulation ended" : Interrupted().what();
  describe();
  fallback_ = outcome_;
}

const Outcome& Run::execute() {
  const MpiTeam& team = context_.team;
  const auto open_folder = [&] {
    team.on_root([&] {
      const std::lock_guard lock(mutex_);
      if (!folder_ && !output_.empty()) folder_.emplace(output_);
    });
  };
  try {
    subject_->prepare();
    open_folder();
    if (outcome_.is_simulation) {
      outcome_.model_seconds = context_.deadline.seconds();
      outcome_.result = subject_->simulate(frame_target());
    } else {
      solve_problem();
    }
  } catch (const Interrupted&) {
    outcome_.result.cut_short = true;
    if (outcome_.result.feasible())
      context_.terminal.warning(
          "the full model was not simulated to the end, so there are no frames and the objective "
          "is that of the reduced model");
  }
  fall_back_on(std::nullopt);
  open_folder();
  for (const Team::Message& received :
       team.all_gather({static_cast<double>(context_.deadline.signal())}))
    outcome_.signal = std::max(outcome_.signal, static_cast<int>(received[0]));
  if (context_.job.maximizes()) turn_to_maximum(outcome_);
  team.on_root([&] {
    describe();
    write(outcome_, context_.terminal);
    if (outcome_.study && outcome_.study->complete && outcome_.signal == 0 && !output_.empty())
      std::filesystem::remove_all(journal_);
  });
  return outcome_;
}

FrameTarget Run::frame_target() {
  if (output_.empty()) return {};
  return {ResultFolder::staged_frames(output_), [this] {
            const std::lock_guard lock(mutex_);
            return folder_ ? folder_->stage_frames() : "";
          }};
}

void Run::solve_problem() {
  const Instance& instance = subject_->build();
  outcome_.model_seconds = context_.deadline.seconds();
  // Only the root could write a point, so no other rank may give up from here on.
  if (!context_.team.is_root()) fall_back_on(std::nullopt);
  const bool proof_waits = options_.prove_global && subject_->has_lazy_rows();
  if (proof_waits) options_.prove_global = false;
  context_.job.study.starts > 0 ? compare_methods(instance) : optimize(instance);
  settle(instance);
  if (proof_waits) prove_settled(instance);
  if (outcome_.result.status != Status::infeasible) return;
  context_.team.on_root([&] { outcome_.conflict = subject_->find_conflict(); });
  outcome_.result.message += conflict_text(outcome_.conflict);
}

void Run::optimize(const Instance& instance) {
  continue_with(solve(instance, context_.job.start, options_, monitor_, context_.team));
  if (options_.prove_global) context_.terminal.keep_status();
}

void Run::compare_methods(const Instance& instance) {
  const MpiTeam& team = context_.team;
  Terminal& terminal = context_.terminal;
  const Stopwatch clock;
  fall_back_on(std::nullopt);
  if (subject_->has_lazy_rows()) {
    // All methods get the rows that a good schedule needs.
    outcome_.result = solve(instance, {}, {}, monitor_, Team());
    tighten(instance);
    outcome_.result = {};
    outcome_.result.message = Interrupted().what();
  }
  const StudySettings settings = complete_study(context_.job, instance);
  std::string name;
  std::optional<ScratchFolder> scratch;
  team.on_root([&] {
    name = output_.empty() ? scratch.emplace().path
                           : (output_ / journal_name(context_.job, *subject_)).string();
  });
  team.broadcast(name);
  journal_ = name;
  terminal.line(
      fmt::format("Comparing {} methods from {} starts", settings.methods.size(), settings.starts));
  StudyMonitor monitor;
  monitor.stop = monitor_.stop;
  monitor.progress = [&, is_first = true](long done, long resumed, long total) mutable {
    if (std::exchange(is_first, false) && resumed > 0)
      terminal.line(fmt::format("  Resuming with {} finished rows", resumed));
    terminal.progress("Solving", done, total, resumed);
  };
  StudyResult study = run_study(instance, settings, options_, journal_, monitor, team);
  terminal.keep_status();

  Plan& result = outcome_.result;
  if (study.complete) result.message = "no start led to a feasible point";
  if (study.best.size() > 0)
    result = conclude(instance, draw_start(settings, study.best_start), study.best, options_,
                      monitor_, team);
  result.cut_short = result.cut_short || !study.complete;
  result.optimize_seconds = clock.seconds() - result.prove_seconds;
  double f_min = result.objective;
  for (const StudyRow& row : study.rows)
    f_min = row.feasible ? std::min(f_min, row.objective) : f_min;
  const Profile profile = performance_profile(study.rows, settings, f_min);
  outcome_.study = {std::move(study.rows), profile, study.complete};
}

void Run::describe() {
  outcome_.description = subject_->describe(outcome_.result);
  outcome_.warnings = context_.terminal.warnings();
  for (const std::string& warning : outcome_.description.warnings)
    outcome_.warnings.push_back(warning);
}

void Run::fall_back_on(std::optional<Outcome> outcome) {
  const std::lock_guard lock(mutex_);
  fallback_ = std::move(outcome);
}

std::optional<Outcome> Run::abandon() {
  std::unique_lock lock(mutex_);
  if (!fallback_) return std::nullopt;
  fallback_->result.cut_short = true;
  fallback_->signal = context_.deadline.signal();
  if (context_.team.is_root()) {
    if (!folder_ && !output_.empty()) folder_.emplace(output_);
    Terminal terminal = context_.terminal.twin();
    write(*fallback_, terminal);
    folder_.reset();
  }
  // The mutex stays locked, which keeps `execute` away from the folder.
  lock.release();
  return fallback_;
}

void Run::write(Outcome& outcome, Terminal& terminal) {
  const Result& result = outcome.result;
  const Account account(outcome);
  for (const std::string& sentence : account.opening) terminal.line(sentence);
  for (const WordTable& table : outcome.description.tables) {
    terminal.line("");
    for (const std::string& line : table_lines(table)) terminal.line(line);
  }
  if (!outcome.description.tables.empty()) terminal.line("");
  for (const std::string& sentence : account.closing) terminal.line(sentence);
  for (const std::string& warning : outcome.description.warnings) terminal.warning(warning);
  outcome.total_seconds = context_.deadline.seconds();
  if (!folder_) return;
  ResultFolder& folder = *folder_;
  if (outcome.signal != 0 && !result.feasible() && folder.has_result())
    return terminal.line("The earlier result is left as it was.");

  stage_results(folder, title_, context_.job, outcome);
  outcome.total_seconds = context_.deadline.seconds();
  folder.stage("summary.json", summary_json(outcome));
  folder.publish(result.feasible());
  outcome.is_written = true;
}

void check_job(const RunContext& context) {
  context.terminal.line(context.job.parameters.text({}, true));
  make_subject(context)->check();
  context.terminal.line("The input is valid.");
}

}  // namespace orcon
