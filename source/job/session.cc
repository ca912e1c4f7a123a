// A session's runs and their results. Its closed loop is in session_loop.cc.

#include "job/session.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "job/run.h"
#include "output/report.h"
#include "output/tables.h"
#include "text/words.h"

namespace orcon::job {
namespace {

/// Of a formula that is linear in the state.
bool has_varying_slope(const Expression& formula) {
  const auto has_state = [](const Expression& own) {
    return own.degree(variable::temperature) > 0;
  };
  if (!has_state(formula)) return false;
  const bool is_sum = formula.kind == Expression::Kind::sum;
  return std::any_of(formula.operands.begin(), formula.operands.end(), [&](const Expression& own) {
    return has_state(own) ? has_varying_slope(own) : !is_sum && own.uses(variable::time);
  });
}

/// A state that is loaded must have come from the same problem.
void require_same_controls(const Job& job, const LoopState& saved, const Place& place) {
  if (!job.heat)
    throw InputError(place, "only a heat control problem has a state", "Load it without one.");
  const std::vector<std::string>& own = job.state->controls;
  if (std::is_permutation(own.begin(), own.end(), saved.controls.begin(), saved.controls.end()))
    return;
  throw InputError(
      place,
      fmt::format("the state is of another model: it has the controls {}, and this one has {}",
                  saved.controls, own),
      "Load it with the file and the settings that it was saved with. job.set can change them "
      "afterwards.");
}

/// What a step returns when its time has run out before it has any schedule.
void fall_back_on_last_plan(Answer& answer) {
  Plan& result = answer.outcome.result;
  const Job& job = *answer.job;
  if (!result.cut_short || result.feasible() || job.schedule || job.state->plan.size() == 0) return;
  answer.controls = job.state->plan_on(*job.heat);
  const std::string text =
      "the time ran out, so the controls are those of the last plan, shifted on and not checked";
  result.message = text;
  answer.outcome.warnings.push_back(text);
}

}  // namespace

HeatMonitor monitor_for(const Audience& audience) {
  HeatMonitor monitor;
  monitor.stop = [signal = audience.signal] { return signal && signal() != 0; };
  return monitor;
}

Session::Session(const std::filesystem::path& file, const std::optional<std::string>& text,
                 const std::vector<std::string>& overrides, std::shared_ptr<const LoopState> state,
                 const Audience& audience)
    : title_(as_utf8(file.filename().string())) {
  const Request request{std::nullopt, false, std::move(state), true};
  Job job = text ? parse_job(*text, file, overrides, request) : read_job(file, overrides, request);
  if (request.state) require_same_controls(job, *request.state, {file.string(), 0});
  adopt(std::move(job), audience);
}

void Session::adopt(Job job, const Audience& audience) {
  std::vector<std::string> warnings;
  HeatMonitor monitor = monitor_for(audience);
  monitor.warning = [&](const std::string& text) {
    if (std::count(warnings.begin(), warnings.end(), text) == 0) warnings.push_back(text);
  };
  for (const std::string& text : job.parameters.warnings) monitor.warning(text);
  job.parameters.warnings = warnings;
  if (job.heat) {
    const std::shared_ptr<Plant> plant = plant_for(job, team_, monitor);
    plant->model.listen({});
    if (!job.state) {
      LoopState first = LoopState::first_of(*job.as_read);
      first.body = plant->model.fingerprint();
      job.move_to(std::move(first));
    }
    plant_ = plant;
  }
  job_ = std::make_shared<const Job>(std::move(job));
  warnings_ = std::move(warnings);
}

void Session::reload(Parameters parameters, const LoopState& state, const Audience& audience) {
  parameters.set_constants({});
  adopt(Job(std::move(parameters), {std::nullopt, false, std::make_shared<LoopState>(state), true}),
        audience);
}

void Session::set(const std::vector<std::string>& overrides, const Audience& audience) {
  std::vector<Statement> statements;
  std::transform(overrides.begin(), overrides.end(), std::back_inserter(statements),
                 parse_override);
  Parameters parameters = job_->parameters;
  parameters.apply(statements);
  if (parameters.problem() != job_->parameters.problem())
    throw InputError({"set", 0}, "the kind of problem cannot change", "Load the other one anew.");
  if (!job_->heat) return adopt(Job(std::move(parameters)), audience);
  // The parameters have the values that were fitted or estimated, unless these replace them.
  LoopState state = *job_->state;
  for (auto& [name, value] : state.constants) {
    const auto& constants = parameters.definitions().constants;
    if (constants.count(name) > 0) value = constants.at(name).number;
  }
  reload(std::move(parameters), state, audience);
  variant_.reset();
}

const Scenario& Session::scenario(const char* call) const {
  if (job_->heat) return *job_->heat;
  throw InputError({call, 0}, in_quotes(title_) + " is no heat control problem",
                   "Other problems can only be solved.");
}

void Session::enter(const Audience& audience) {
  require_tables(*job_);
  plant_->model.listen(monitor_for(audience));
  plant_->restart(job_->heat, job_->state->temperatures);
}

Answer Session::run(Job job, const Audience& audience) {
  const Deadline deadline(job.options.time_limit, audience.signal);
  if (job.heat) enter(audience);
  Terminal terminal(audience.listener);
  for (const std::string& warning : job.fit ? job.parameters.warnings : warnings_)
    terminal.warning(warning);
  Answer answer{{}, std::make_shared<const Job>(std::move(job))};
  const RunContext context{*answer.job, team_, terminal, deadline, plant_};
  Run run(context, {}, title_);
  answer.outcome = run.execute();
  if (!answer.job->heat) return answer;
  answer.grid = job_->heat->time;
  if (answer.outcome.result.feasible()) {
    answer.course = run.course();
    answer.controls = answer.course->controls;
    answer.grid = job_->heat->grid_of(answer.controls);
  }
  fall_back_on_last_plan(answer);
  return answer;
}

Answer Session::solve(std::optional<double> effort, const Audience& audience) {
  if (effort && !(*effort > 0 && std::isfinite(*effort)))
    throw InputError({"solve", 0}, fmt::format("'effort' is {}", *effort),
                     "Give a positive number.");
  Job job = *job_;
  if (effort) job.set_effort(*effort);
  return run(std::move(job), audience);
}

Answer Session::simulate(const std::map<std::string, Vector>& controls,
                         const std::map<std::string, double>& durations, const Audience& audience) {
  Job job = *job_;
  job.schedule = given_schedule(scenario("simulate"), controls, durations, {"simulate", 0});
  return run(std::move(job), audience);
}

Answer Session::fit(const Audience& audience) {
  Parameters parameters = job_->parameters;
  parameters.set_constants({});
  parameters.warnings.clear();
  Answer answer = run(Job(std::move(parameters), {std::nullopt, true}), audience);
  if (!answer.outcome.result.feasible() || (audience.signal && audience.signal() != 0))
    return answer;
  LoopState state = *job_->state;
  state.belief.spread = {};
  state.belief.unknowns.clear();
  state.belief.fitted_deviations.clear();
  for (const auto& [name, own] : answer.outcome.description.fields["fit"]["constants"].items()) {
    state.constants[name] = own["value"];
    if (!own["deviation"].is_null()) state.belief.fitted_deviations[name] = own["deviation"];
  }
  reload(job_->parameters, state, audience);
  return answer;
}

std::string Session::report(const Answer& answer) const {
  return report_html(title_, *answer.job, answer.outcome);
}

Files Session::files(const Answer& answer) const {
  Files all = result_files(title_, *answer.job, answer.outcome);
  all.emplace_back("summary.json", summary_json(answer.outcome));
  return all;
}

void write_files(const Files& files, bool is_feasible, const std::filesystem::path& folder) {
  ResultFolder target(folder);
  for (const auto& [name, content] : files) target.stage(name, content);
  target.publish(is_feasible);
}

void Session::write(const Answer& answer, const std::filesystem::path& folder,
                    const Audience& audience) {
  ResultFolder target(folder);
  const Job& job = *answer.job;
  if (answer.course && answer.course->simulation && job.vtk_every > 0) {
    const std::shared_ptr<Plant> plant =
        job.as_read == job_->as_read ? plant_ : plant_for(job, team_, monitor_for(audience));
    plant->model.listen(monitor_for(audience));
    plant->restart(job.heat, job.state->temperatures);
    Watch watch;
    watch.earlier = answer.course->simulation.get();
    const FrameOutput frames{job.vtk_every, ResultFolder::staged_frames(folder),
                             target.stage_frames()};
    target.stage("solution.pvd",
                 plant->model.simulate(answer.controls, frames, false, watch).series);
  }
  for (const auto& [name, content] : files(answer)) target.stage(name, content);
  target.publish(answer.outcome.result.feasible(), inputs_of(job));
}

bool Session::varies_in_time() const {
  const auto& terms = plant_->model.full_model()->space().varying_terms;
  return std::any_of(terms.begin(), terms.end(),
                     [](const VaryingTerm& term) { return has_varying_slope(term.formula); });
}

StateSpace Session::state_space(const Audience& audience) {
  if (scenario("state_space").has_free_durations())
    throw InputError({"state_space", 0}, "a Duration is free",
                     "Load the file with a number for each.");
  if (!plant_->model.is_linear() || plant_->model.full_model()->space().layout.heat_flows > 0) {
    throw InputError({"state_space", 0}, "the body is nonlinear, or a sensor reads a heat flow",
                     "Load the file with constant coefficients for a linear model near one state.");
  }
  // Only the start counts, so the tables may be too short for the horizon.
  plant_->model.listen(monitor_for(audience));
  plant_->model.restart(job_->heat, job_->state->temperatures);
  const auto from_given = std::make_shared<Scenario>(*job_->heat);
  from_given->initial_state = InitialState::given;
  plant_->model.restart(from_given, Vector(plant_->model.full_model()->space().initial_state));
  return state_space_of(plant_->model);
}

}  // namespace orcon::job
