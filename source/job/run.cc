#include "job/run.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "job/study_run.h"
#include "mpoc/solve/driver.h"
#include "output/fit_description.h"
#include "output/heat_description.h"
#include "output/point_description.h"
#include "output/result_files.h"
#include "output/tables.h"

namespace orcon::job {

Run::Run(const RunContext& context, std::filesystem::path output, std::string title)
    : context_(context), output_(std::move(output)), title_(std::move(title)) {
  context.terminal.sense = context.job.maximizes() ? -1 : 1;
  if (context.job.heat) heat_.emplace(context, frame_target());
  outcome_.ranks = context.team.size();
  if (context.job.schedule) outcome_.task = Outcome::Task::simulation;
  if (context.job.fit) outcome_.task = Outcome::Task::fit;
  best_.plan.evidence.objection = outcome_.task == Outcome::Task::optimization
                                      ? Interrupted().what()
                                      : "stopped before the simulation ended";
  best_.plan.cut_short = true;
  judge(best_.plan);
  fall_back_on(&best_);
}

const Outcome& Run::execute() {
  const MpiTeam& team = context_.team;
  try {
    if (context_.job.fit) {
      fit(*context_.job.fit);
    } else {
      heat_ ? solve_heat_problem(*heat_) : solve_stated_problem();
    }
  } catch (const Interrupted&) {
    // There is no plan yet, as the result says.
  }
  fall_back_on(nullptr);
  open_folder();
  for (const Team::Message& received :
       team.all_gather({static_cast<double>(context_.deadline.signal())}))
    outcome_.signal = std::max(outcome_.signal, static_cast<int>(received[0]));
  outcome_.result = best_.plan;
  outcome_.result.message +=
      conflict_text(outcome_.conflict, heat_ ? context_.job.heat->time.duration : 0);
  if (context_.job.maximizes()) turn_to_maximum(outcome_);
  team.on_root([&] {
    outcome_.warnings = context_.terminal.warnings();
    write(outcome_, best_.course.get(), model(), context_.terminal);
    if (outcome_.study && outcome_.study->complete && outcome_.signal == 0 && !output_.empty())
      std::filesystem::remove_all(journal_);
  });
  return outcome_;
}

void Run::solve_heat_problem(HeatRun& heat) {
  heat.prepare();
  open_folder();
  if (const std::optional<Matrix>& schedule = context_.job.schedule) {
    outcome_.model_seconds = context_.deadline.seconds();
    best_ = replay(*heat.plant(), *schedule, heat.task());
    return heat.finish(best_, nullptr);
  }
  const std::unique_ptr<HeatSurrogate> own = heat.surrogate();
  HeatSurrogate& surrogate = *own;
  solve(surrogate, [&] {
    return find_conflict(surrogate.program(), [this] { return context_.deadline.has_passed(0); });
  });
  outcome_.nearest = surrogate.nearest();
  heat.finish(best_, &surrogate);
}

void Run::solve_stated_problem() {
  const Job& job = context_.job;
  open_folder();
  ExactSurrogate surrogate(job.instance);
  solve(surrogate, [&]() -> std::vector<Conflicting> {
    if (job.parameters.problem() != ProblemKind::algebraic) return {};
    const Value list = job.parameters.get("Constraints", "List");
    return find_conflict(list, job.names, *list.definitions,
                         [this] { return context_.deadline.has_passed(0); });
  });
}

void Run::fit(const FitProblem& problem) {
  Terminal& terminal = context_.terminal;
  open_folder();
  HeatMonitor monitor;
  monitor.stage = [&](const std::string& text) { terminal.line(text); };
  monitor.warning = [&](const std::string& text) {
    // The experiments share a mesh, and its faults.
    const std::vector<std::string>& known = terminal.warnings();
    if (std::count(known.begin(), known.end(), text) == 0) terminal.warning(text);
  };
  monitor.progress = [&](const std::string& task, int done, int total) {
    terminal.progress(task, done, total);
  };
  monitor.stop = [this] { return context_.deadline.has_passed(); };
  // From its first simulation on, a fit answers a stop itself.
  fit_ = fit_constants(problem, context_.job.options.effort, context_.team, monitor, [this] {
    outcome_.model_seconds = context_.deadline.seconds();
    fall_back_on(nullptr);
  });
  Plan& plan = best_.plan = {};
  plan.objective = fit_->objective;
  plan.or_violation = plan.constraint_violation = 0;
  plan.iterations = fit_->steps;
  plan.variable_count = length(problem.unknowns);
  plan.cut_short = fit_->is_cut_short;
  plan.optimize_seconds = context_.deadline.seconds() - outcome_.model_seconds;
  judge(plan);
}

void Run::solve(Surrogate& surrogate,
                const std::function<std::vector<Conflicting>()>& find_conflict) {
  const Job& job = context_.job;
  outcome_.model_seconds = context_.deadline.seconds();
  // Only the root could write a point, and a study keeps its own rows.
  if (!context_.team.is_root() || job.study.starts > 0) fall_back_on(nullptr);
  const LoopSettings settings = loop_settings(surrogate.is_local());
  // The methods are compared on the linearisation about a good schedule.
  if (job.study.starts > 0 && surrogate.is_local()) {
    LoopSettings searching = settings;
    searching.options = {};
    searching.searches = true;
    best_ = optimize(surrogate, searching, context_.team,
                     [](const Planner& planner) { return planner.plan({}); });
    if (best_.plan.cut_short) return;
  }
  best_ = optimize(surrogate, settings, context_.team, [&](const Planner& planner) {
    if (job.study.starts == 0) return planner.plan(job.start);
    context_.team.on_root([&] {
      if (!output_.empty()) journal_ = output_ / journal_name(job);
    });
    return planner.complete(compare_methods(context_, surrogate, planner, settings.monitor,
                                            journal_, outcome_.study.emplace()));
  });
  if (best_.plan.status == Status::infeasible)
    context_.team.on_root([&] { outcome_.conflict = find_conflict(); });
}

LoopSettings Run::loop_settings(bool has_rounds) {
  Terminal& terminal = context_.terminal;
  LoopSettings settings{context_.job.options, context_.searches()};
  // The deadline takes its place.
  settings.options.time_limit = infinity;
  Monitor& monitor = settings.monitor;
  // The rounds have their own lines. The values of their linearisations would only mislead.
  const bool keeps_lines = !has_rounds || !settings.searches;
  monitor.stage = [&, keeps_lines](const std::string& text) {
    if (keeps_lines) terminal.line(text);
  };
  monitor.relaxation = [&](const RelaxationStep& step) { terminal.relaxation(step); };
  // The solver answers a stop at once, and a point that it holds must not be lost.
  monitor.search = [&, keeps_lines](SearchStep step) {
    if (step.best < infinity) fall_back_on(nullptr);
    step.has_ended = step.has_ended && keeps_lines;
    terminal.search(step);
  };
  monitor.proof = [&](const ProofStep& step) {
    if (step.best < infinity) fall_back_on(nullptr);
    terminal.proof(step);
  };
  monitor.stop = [this] {
    const Deadline& deadline = context_.deadline;
    // Time is kept back for the full model, unless that would take most of what there is.
    const double needed = heat_ ? heat_->seconds_to_simulate() : 0;
    const bool fits = 2 * needed < deadline.time_limit() - outcome_.model_seconds;
    return deadline.has_passed(fits ? -needed : 0);
  };
  settings.on_plan = [this](const Candidate& candidate) {
    if (!candidate.plan.proof.empty()) context_.terminal.keep_status();
    if (heat_ && candidate.plan.feasible() && context_.team.is_root()) fall_back_on(&candidate);
  };
  return settings;
}

FrameTarget Run::frame_target() {
  if (output_.empty()) return {};
  return {ResultFolder::staged_frames(output_), [this] {
            const std::lock_guard lock(mutex_);
            return folder_ ? folder_->stage_frames() : "";
          }};
}

void Run::open_folder() {
  context_.team.on_root([&] {
    const std::lock_guard lock(mutex_);
    if (!folder_ && !output_.empty()) folder_.emplace(output_);
  });
}

void Run::fall_back_on(const Candidate* candidate) {
  const std::lock_guard lock(mutex_);
  if (candidate == nullptr) return fallback_.reset();
  fallback_ = {outcome_, candidate->course, model()};
  fallback_->outcome.result = candidate->plan;
  fallback_->outcome.warnings = context_.terminal.warnings();
}

std::optional<Outcome> Run::abandon() {
  std::unique_lock lock(mutex_);
  if (!fallback_) return std::nullopt;
  Outcome& outcome = fallback_->outcome;
  outcome.result.cut_short = true;
  outcome.signal = context_.deadline.signal();
  if (context_.team.is_root()) {
    if (!folder_ && !output_.empty()) folder_.emplace(output_);
    Terminal terminal = context_.terminal.twin();
    write(outcome, fallback_->course.get(), fallback_->model, terminal);
    folder_.reset();
  }
  // The mutex stays locked, which keeps `execute` away from the folder.
  lock.release();
  return outcome;
}

Description Run::describe(const Outcome& outcome, const Course* course,
                          const ThermalModel* model) const {
  const Job& job = context_.job;
  if (job.fit) return fit_ ? describe_fit(*job.fit, *fit_, job.report) : Description();
  return heat_ ? describe_heat(outcome.result, model, course, outcome.nearest.get(), job.report)
               : describe_point(outcome.result, job);
}

void Run::write(Outcome& outcome, const Course* course, const ThermalModel* model,
                Terminal& terminal) {
  const Plan& result = outcome.result;
  outcome.description = describe(outcome, course, model);
  if (const auto warning = warn_of_gap(result)) outcome.description.warnings.push_back(*warning);
  for (const std::string& warning : outcome.description.warnings)
    outcome.warnings.push_back(warning);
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

  for (const auto& [name, content] : result_files(title_, context_.job, outcome))
    folder.stage(name, content);
  outcome.total_seconds = context_.deadline.seconds();
  folder.stage("summary.json", summary_json(outcome));
  folder.publish(result.feasible(), inputs_of(context_.job));
  outcome.is_written = true;
}

}  // namespace orcon::job
