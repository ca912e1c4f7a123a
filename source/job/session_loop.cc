// What moves a session's state: applied steps, readings and forecasts.

#include "control/horizon.h"
#include "input/fit_input.h"
#include "input/heat_input.h"
#include "input/table_input.h"
#include "job/session.h"
#include "model/simulation/sensors.h"
#include "model/time/schedule.h"
#include "text/words.h"

namespace orcon::job {
namespace {

/// Whether the substeps of a plan will do for what was applied.
bool is_near(const Matrix& planned, const Matrix& applied) {
  constexpr double similar_share = 0.1;
  return planned.size() == 0 || ((applied - planned).cwiseAbs().rowwise().maxCoeff().array() <=
                                 similar_share * planned.cwiseAbs().rowwise().maxCoeff().array())
                                    .all();
}

}  // namespace

void Session::move_to(LoopState state) {
  Job job = *job_;
  job.move_to(std::move(state));
  job_ = std::make_shared<const Job>(std::move(job));
}

Filter Session::filter_for(const LoopState& state, const Audience& audience) {
  const auto variant = [this, &state, &audience](const Vector& values) -> ModelAt {
    Parameters parameters = job_->parameters;
    parameters.set_constants(named_values(job_->unknowns, values));
    const auto read = std::make_shared<const Scenario>(read_scenario(parameters));
    if (variant_) {
      variant_->listen(monitor_for(audience));
      variant_->rebuild(read);
    } else {
      variant_.emplace(read, team_, monitor_for(audience), ThermalModel::Purpose::fit);
    }
    return {*variant_, std::make_shared<const Scenario>(state.horizon_of(*read))};
  };
  return {job_->unknowns,
          {plant_->model, std::make_shared<const Scenario>(state.horizon_of(*job_->as_read))},
          variant};
}

void Session::advance(const GivenPlan& plan, const Answer* answer,
                      const std::map<std::string, Vector>& applied, long steps,
                      const Audience& audience) {
  const Scenario& own = scenario("advance");
  const Place place{"advance", 0};
  if (!own.phases.empty() ||
      (answer != nullptr && answer->job->heat && !answer->job->heat->phases.empty()))
    throw InputError(place, "a horizon with phases cannot move on",
                     "State it by Time/End time and Time/Steps.");
  const Matrix planned = schedule_ahead(own, plan, steps, place);
  Passed passed{with_applied(own, planned, applied, static_cast<int>(steps), place), {}, {}};
  enter(audience);
  FullModel& model = *plant_->model.full_model();
  const Course* course = answer != nullptr ? answer->course.get() : nullptr;
  const bool has_substeps =
      course != nullptr && course->simulation && answer->job->as_read == job_->as_read &&
      answer->grid.start == own.time.start && is_near(planned, passed.schedule);
  const TimeSamples samples =
      own.scheme == Scheme::crank_nicolson ? TimeSamples(own.time)
      : has_substeps                       ? course->simulation->samples
                     : simulate_schedule(model, passed.schedule, own.scheme, {}).samples;
  passed.temperatures =
      state_at(model, passed.schedule, samples, static_cast<int>(steps), &passed.readings);

  LoopState state = moved_on(*job_->state, own, passed);
  if (!job_->unknowns.empty() || state.belief.spread.rows() > 0) {
    LoopState before = *job_->state;
    if (own.is_periodic()) before.temperatures = state_at(model, passed.schedule, samples, 0);
    state.belief =
        filter_for(before, audience).predict(before, passed.schedule, samples, passed.steps());
  }
  if (planned.size() > 0) {
    state.plan = planned;
    state.plan_times.resize(own.time.nodes());
    for (int node = 0; node < own.time.nodes(); ++node)
      state.plan_times[node] = own.time.time(node);
  }
  if (plan.modes > 0) state.modes = plan.modes;
  move_to(std::move(state));
}

void Session::observe(const std::map<std::string, double>& readings) {
  const Scenario& own = scenario("observe");
  LoopState state = *job_->state;
  state.offsets.setZero();
  plant_->model.listen({});
  plant_->model.restart(std::make_shared<Scenario>(state.horizon_of(*job_->as_read)),
                        state.temperatures);
  const FullModel& model = *plant_->model.full_model();
  const Vector predicted =
      read_sensors(model.space(), model.scenario(), model.space().initial_state, own.time.start);
  state.offsets = job_->state->offsets;
  for (const auto& [sensor, reading] : given_readings(own, readings, {"observe", 0}))
    state.offsets[sensor] = reading - predicted[sensor];
  move_to(std::move(state));
}

Estimate Session::estimate(const std::map<std::string, double>& readings,
                           const Audience& audience) {
  std::map<std::string, double> zeros;
  std::map<std::string, double> finite;
  for (const auto& [name, reading] : readings) {
    zeros[name] = 0;
    if (std::isfinite(reading)) finite[name] = reading;
  }
  const Scenario& own = scenario("estimate");
  (void)given_readings(own, zeros, {"estimate", 0});
  const std::map<int, double> numbered = given_readings(own, finite, {"estimate", 0});
  require_rows(*job_);
  LoopState state = *job_->state;
  // The temperatures take the place of a shift.
  for (const auto& reading : numbered) state.offsets[reading.first] = 0;
  const LoopState before = state;
  plant_->model.listen(monitor_for(audience));
  Estimate estimate = filter_for(before, audience).correct(state, numbered);

  // The model may refuse values that no bound has kept the unknowns from.
  constexpr int most_halvings = 10;
  const Vector earlier = starts_of(job_->unknowns);
  for (int halvings = 0; estimate.values != earlier; ++halvings) {
    for (const auto& [name, value] : named_values(job_->unknowns, estimate.values))
      state.constants[name] = value;
    try {
      reload(job_->parameters, state, audience);
      return estimate;
    } catch (const InputError&) {
      if (halvings == most_halvings) throw;
      estimate.values = (estimate.values + earlier) / 2;
    }
  }
  move_to(std::move(state));
  return estimate;
}

void Session::set_table(const std::string& name, std::vector<double> times,
                        std::vector<double> values, const std::vector<double>& start_date,
                        const Audience& audience) {
  const Scenario& own = scenario("set_table");
  TimeTable table = given_table(job_->parameters.definitions(), name, std::move(times),
                                std::move(values), {"set_table " + in_quotes(name), 0});
  const std::vector<const TimeTable*> current = own.current_tables();
  if (std::any_of(current.begin(), current.end(),
                  [&](const TimeTable* other) { return other->name == name; }))
    table.require_cover(own.time.start, own.time.start + own.longest_duration(),
                        short_table_remedy);
  LoopState state = with_table(*job_->state, own, std::move(table));
  if (!start_date.empty()) state.start_date = start_date;
  if (!is_without_rows(job_->parameters, name) || job_->state->tables.count(name) > 0)
    return move_to(std::move(state));
  // Its first rows also give its values at fixed times.
  Parameters parameters = job_->parameters;
  parameters.apply({});
  reload(std::move(parameters), state, audience);
}

}  // namespace orcon::job
