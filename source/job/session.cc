#include "job/session.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "input/given_values.h"
#include "job/run.h"
#include "model/simulation/sensors.h"
#include "model/time/schedule.h"
#include "output/report.h"
#include "output/result_files.h"
#include "output/tables.h"
#include "text/words.h"

namespace orcon::job {
namespace {

/// The share of the effort for a horizon that mostly overlaps with the last one. The searches of
/// successive horizons add up, since each starts from the best schedule of the one before.
constexpr double warm_share = 0.15;
constexpr const char* short_table_remedy =
    "Give the table rows for the whole horizon, with set_table or in its file.";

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

HeatMonitor monitor_for(const Audience& audience) {
  HeatMonitor monitor;
  monitor.stop = [signal = audience.signal] { return signal && signal() != 0; };
  return monitor;
}

Parameters with_constants(Parameters parameters, const std::map<std::string, double>& constants) {
  parameters.set_constants(constants);
  return parameters;
}

/// The part of an answer's schedule that lies ahead on this grid, with its last values held.
Matrix schedule_ahead(const Answer& answer, const TimeGrid& grid, long steps) {
  const Place place{"advance", 0};
  const TimeGrid& own = answer.grid;
  const double lead = (grid.start - own.start) / grid.mean_step();
  if (std::abs(own.mean_step() / grid.mean_step() - 1) > time_rounding) {
    throw InputError(place,
                     fmt::format("the result has steps of {:g} s, and the job of {:g} s",
                                 own.mean_step(), grid.mean_step()),
                     "Give both the same ratio of Time/End time to Time/Steps.");
  }
  const long passed = std::lround(lead);
  if (passed < 0 || passed >= own.steps) {
    throw InputError(
        place,
        fmt::format("the result runs from t = {:g} to {:g}, and the job is at t = {:g}", own.start,
                    own.end(), grid.start),
        "Pass a result of the horizon at hand.");
  }
  const long most = std::min<long>(own.steps - passed, grid.steps);
  if (steps < 1 || steps > most) {
    throw InputError(place, fmt::format("'steps' is {}", steps),
                     fmt::format("Give a number from 1 to {}.", most));
  }
  return schedule_from(answer.course->controls, passed, grid.nodes());
}

}  // namespace

Session::Session(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                 const Audience& audience)
    : title_(as_utf8(file.filename().string())),
      job_(std::make_shared<Job>(read_job(file, overrides))) {
  begin(audience);
}

Session::Session(const Session& earlier, const std::map<std::string, double>& constants,
                 const Audience& audience)
    : title_(earlier.title_),
      job_(std::make_shared<Job>(with_constants(earlier.job_->parameters, constants))) {
  begin(audience);
  horizon_ = std::make_shared<Horizon>(earlier.horizon_->restated(*job_->heat, horizon_->state));
}

void Session::begin(const Audience& audience) {
  warnings_ = job_->parameters.warnings;
  if (!job_->heat) return;
  HeatMonitor monitor = monitor_for(audience);
  monitor.warning = [this](const std::string& text) { warnings_.push_back(text); };
  plant_ = make_plant(job_->heat, team_, monitor, ThermalModel::Purpose::solve);
  horizon_ = std::make_shared<Horizon>(
      Horizon{job_->heat, plant_->model.full_model()->space().initial_state});
}

const Scenario& Session::scenario(const char* call) const {
  if (horizon_) return *horizon_->scenario;
  throw InputError({call, 0}, in_quotes(title_) + " is no heat control problem",
                   "Other problems can only be solved.");
}

TimeGrid Session::grid() const { return scenario("times").time; }

void Session::enter(const Horizon& horizon, const Audience& audience) {
  const Scenario& scenario = *horizon.scenario;
  for (const TimeTable* table : scenario.current_tables())
    table->require_cover(scenario.time.start, scenario.time.start + scenario.longest_duration(),
                         short_table_remedy);
  (void)evaluate_desired_controls(scenario.controls, TimeSamples(scenario.time));
  plant_->model.listen(monitor_for(audience));
  plant_->restart(horizon.scenario, horizon.state);
}

Answer Session::run(Job job, const Audience& audience) {
  if (horizon_) job.heat = horizon_->scenario;
  const Deadline deadline(job_->options.time_limit, audience.signal);
  if (plant_) enter(*horizon_, audience);
  Terminal terminal(audience.listener);
  for (const std::string& warning : warnings_) terminal.warning(warning);
  const RunContext context{job, team_, terminal, deadline, plant_};
  Run run(context, {}, title_);
  Answer answer{run.execute(), job_, plant_ ? grid() : TimeGrid(), {}, horizon_};
  if (answer.outcome.result.feasible()) answer.course = run.course();
  if (answer.course) answer.grid = job.heat->grid_of(answer.course->controls);
  return answer;
}

Answer Session::solve(std::optional<double> effort, const Audience& audience) {
  if (effort && !(*effort > 0 && std::isfinite(*effort)))
    throw InputError({"solve", 0}, fmt::format("'effort' is {}", *effort),
                     "Give a positive number.");
  const bool is_warm = horizon_ && horizon_->plan.size() > 0;
  Job job = *job_;
  if (is_warm) job.start = horizon_->plan.reshaped();
  job.options.effort = effort.value_or(job.options.effort * (is_warm ? warm_share : 1));
  return run(std::move(job), audience);
}

Answer Session::simulate(const std::map<std::string, Vector>& controls,
                         const std::map<std::string, double>& durations, const Audience& audience) {
  Job job = *job_;
  job.schedule = given_schedule(scenario("simulate"), controls, durations, {"simulate", 0});
  return run(std::move(job), audience);
}

Answer Session::fit(const Audience& audience) {
  const auto job =
      std::make_shared<Job>(with_constants(job_->parameters, {}), Request{std::nullopt, true});
  const Deadline deadline(job->options.time_limit, audience.signal);
  Terminal terminal(audience.listener);
  for (const std::string& warning : job->parameters.warnings) terminal.warning(warning);
  const RunContext context{*job, team_, terminal, deadline};
  return {Run(context, {}, title_).execute(), job, {}, {}, {}};
}

std::string Session::report(const Answer& answer) const {
  return report_html(title_, *answer.job, answer.outcome);
}

void Session::write(const Answer& answer, const std::filesystem::path& folder,
                    const Audience& audience) {
  ResultFolder target(folder);
  if (answer.course && answer.course->simulation && job_->vtk_every > 0) {
    enter(*answer.horizon, audience);
    Watch watch;
    watch.earlier = answer.course->simulation.get();
    const FrameOutput frames{job_->vtk_every, ResultFolder::staged_frames(folder),
                             target.stage_frames()};
    target.stage("solution.pvd",
                 plant_->model.simulate(answer.course->controls, frames, false, watch).series);
  }
  stage_results(target, title_, *answer.job, answer.outcome,
                answer.horizon && answer.horizon->scenario != job_->heat
                    ? "# As loaded. The result is from another start, readings or tables.\n"
                    : "");
  target.stage("summary.json", summary_json(answer.outcome));
  target.publish(answer.outcome.result.feasible(), logs_of(*answer.job));
}

void Session::advance(const Answer& answer, const std::vector<std::string>& names, long steps,
                      const Audience& audience) {
  const Scenario& own = scenario("advance");
  if (!own.phases.empty() || (answer.horizon && !answer.horizon->scenario->phases.empty()))
    throw InputError({"advance", 0}, "a horizon with phases cannot move on",
                     "State it by Time/End time and Time/Steps.");
  if (!answer.horizon || names != job_->names)
    throw InputError(
        {"advance", 0}, "the result has other controls than the job",
        "Pass a result of this job, or of one with the same controls in the same order.");
  if (!answer.outcome.result.feasible())
    throw InputError({"advance", 0}, "the result has no schedule: " + answer.outcome.result.message,
                     "Pass the last result that had one, or one of simulate.");
  const Matrix schedule = with_held_ends(own.controls, schedule_ahead(answer, grid(), steps));
  enter(*horizon_, audience);
  FullModel& model = *plant_->model.full_model();
  const auto& known = answer.course->simulation;
  const TimeSamples samples = own.scheme == Scheme::crank_nicolson ? TimeSamples(own.time)
                              : known && answer.horizon == horizon_
                                  ? known->samples
                                  : simulate_schedule(model, schedule, own.scheme, {}).samples;
  const auto count = static_cast<int>(steps);
  horizon_ = std::make_shared<Horizon>(
      horizon_->moved_on(schedule, count, state_at(model, schedule, samples, count)));
}

void Session::observe(const std::map<std::string, double>& readings) {
  const Scenario& own = scenario("observe");
  Vector offsets = Vector::Zero(length(own.sensors));
  FullModel& model = *plant_->model.full_model();
  model.restart(horizon_->with_offsets(offsets).scenario, horizon_->state);
  const Vector predicted =
      read_sensors(model.space(), model.scenario(), model.space().initial_state, own.time.start);
  for (int k = 0; k < length(offsets); ++k) offsets[k] = own.sensors[k].offset;
  for (const auto& [sensor, reading] : given_readings(own, readings, {"observe", 0}))
    offsets[sensor] = reading - predicted[sensor];
  horizon_ = std::make_shared<Horizon>(horizon_->with_offsets(offsets));
}

void Session::set_table(const std::string& name, std::vector<double> times,
                        std::vector<double> values) {
  const std::vector<const TimeTable*> current = scenario("set_table").current_tables();
  const auto table = std::make_shared<TimeTable>(given_table(job_->parameters.definitions(), name,
                                                             std::move(times), std::move(values),
                                                             {"set_table " + in_quotes(name), 0}));
  if (std::any_of(current.begin(), current.end(),
                  [&](const TimeTable* own) { return own->name == name; }))
    table->require_cover(grid().start, grid().start + horizon_->scenario->longest_duration(),
                         short_table_remedy);
  horizon_ = std::make_shared<Horizon>(horizon_->with_table(table));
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
  if (scenario("state_space").body.varies) {
    if (!plant_->model.is_linear() || plant_->model.full_model()->space().layout.heat_flows > 0) {
      throw InputError(
          {"state_space", 0}, "the body is nonlinear, or a sensor reads a heat flow",
          "Load the file with constant coefficients for a linear model near one state.");
    }
    // The response is that from a given state, whatever the first horizon starts from.
    Horizon from_given = *horizon_;
    const auto own = std::make_shared<Scenario>(*horizon_->scenario);
    own->initial_state = InitialState::given;
    from_given.scenario = own;
    enter(from_given, audience);
    return StateSpace(plant_->model);
  }
  // The modes do not depend on the horizon, whose tables may be too short for now.

  plant_->model.listen(monitor_for(audience));
  plant_->restart(horizon_->scenario, horizon_->state);
  return plant_->reduction().state_space();
}

}  // namespace orcon::job
