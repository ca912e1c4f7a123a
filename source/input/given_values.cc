#include "input/given_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "model/time/schedule.h"
#include "text/words.h"

namespace orcon::input {
namespace {

int number_among(const std::vector<std::string>& names, const std::string& name,
                 const std::string& kind, const Place& place) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found != names.end()) return static_cast<int>(found - names.begin());
  throw InputError(place, "there is no " + kind + " " + in_quotes(name),
                   names.empty() ? "The parameter file has none." : suggest(name, names));
}

void require_finite_entries(const Vector& values, const std::string& what, const Place& place) {
  for (int k = 0; k < length(values); ++k) {
    if (std::isfinite(values[k])) continue;
    throw InputError(place,
                     fmt::format("{} is {}{}", what, values[k],
                                 length(values) > 1 ? fmt::format(" at index {}", k) : ""),
                     "Give finite numbers, and fill or leave out what is missing.");
  }
}

/// One for each of the steps if the control holds, and otherwise for each of their nodes.
Vector values_over(const Control& control, const Vector& values, int steps, const Place& place) {
  const int count = control.holds ? steps : steps + 1;
  require_finite_entries(values, in_quotes(control.name), place);
  if (length(values) == 1) return Vector::Constant(count, values[0]);
  if (length(values) == count || length(values) == steps + 1) return values.head(count);
  throw InputError(place, fmt::format("{} has {} values", in_quotes(control.name), length(values)),
                   fmt::format("Give one number, or one for each of the {} nodes{}.", steps + 1,
                               control.holds ? " or for each step" : ""));
}

TimeGrid given_grid(const Scenario& scenario, const std::map<std::string, double>& given,
                    const Place& place) {
  std::vector<std::string> names;
  for (const Phase& phase : scenario.phases) names.push_back(phase.name.value);
  for (const auto& entry : given) (void)number_among(names, entry.first, "phase", place);
  Vector durations(length(names));
  for (int k = 0; k < length(names); ++k) {
    const Phase& phase = scenario.phases[k];
    const auto own = given.find(names[k]);
    if (own == given.end() && phase.is_free())
      throw InputError(place, "the duration of the phase " + in_quotes(names[k]) + " is missing",
                       "Pass 'durations', such as those of a result.");
    durations[k] = own == given.end() ? phase.duration.lower : phase.fitting(own->second, place);
  }
  return names.empty() ? scenario.time : grid_of(scenario.phases, durations);
}

}  // namespace

Matrix given_schedule(const Scenario& scenario, const std::map<std::string, Vector>& controls,
                      const std::map<std::string, double>& durations, const Place& place) {
  if (controls.empty() && durations.empty()) return idle_schedule(scenario);
  const TimeGrid grid = given_grid(scenario, durations, place);
  const std::vector<std::string> names = scenario.control_names();
  Matrix schedule = Matrix::Zero(length(names), grid.nodes());
  for (const auto& [name, values] : controls) {
    const int k = number_among(names, name, "control", place);
    const Vector own = values_over(scenario.controls[k], values, grid.steps, place);
    schedule.row(k).head(own.size()) = own;
  }
  for (const std::string& name : names) {
    if (!controls.empty() && controls.count(name) == 0)
      throw InputError(place, "the control " + in_quotes(name) + " is missing",
                       "Give it values, or 0 to keep it off.");
  }
  return with_held_ends(scenario.controls, scenario.schedule_on(grid, schedule));
}

Matrix schedule_ahead(const Scenario& scenario, const GivenPlan& plan, long steps,
                      const Place& place) {
  const TimeGrid& grid = scenario.time;
  const auto require_steps = [&](long most) {
    if (steps < 1 || steps > most)
      throw InputError(place, fmt::format("'steps' is {}", steps),
                       fmt::format("Give a number from 1 to {}.", most));
  };
  if (plan.times.empty()) {
    require_steps(grid.steps);
    return {};
  }
  if (plan.names != scenario.control_names())
    throw InputError(
        place, "the result has other controls than the job",
        "Pass a result of this job, or of one with the same controls in the same order.");
  const TimeGrid own = TimeGrid::through(plan.times);
  if (std::abs(own.mean_step() / grid.mean_step() - 1) > time_rounding) {
    throw InputError(place,
                     fmt::format("the result has steps of {:g} s, and the job of {:g} s",
                                 own.mean_step(), grid.mean_step()),
                     "Give both the same ratio of Time/End time to Time/Steps.");
  }
  const long passed = std::lround((grid.start - own.start) / grid.mean_step());
  if (passed < 0 || passed >= own.steps) {
    throw InputError(
        place,
        fmt::format("the result runs from t = {:g} to {:g}, and the job is at t = {:g}", own.start,
                    own.end(), grid.start),
        "Pass a result of the horizon at hand.");
  }
  require_steps(std::min<long>(own.steps - passed, grid.steps));
  Matrix rest(length(plan.names), grid.nodes());
  for (int node = 0; node < grid.nodes() && !plan.names.empty(); ++node)
    rest.col(node) = plan.controls.col(std::min<long>(passed + node, own.steps));
  return with_held_ends(scenario.controls, rest);
}

Matrix with_applied(const Scenario& scenario, Matrix planned,
                    const std::map<std::string, Vector>& applied, int steps, const Place& place) {
  const std::vector<std::string> names = scenario.control_names();
  const bool has_plan = planned.cols() > 0;
  if (!has_plan) planned.resize(length(names), scenario.time.nodes());
  for (const auto& [name, values] : applied) {
    const int k = number_among(names, name, "control", place);
    const Vector own = values_over(scenario.controls[k], values, steps, place);
    if (!has_plan) planned.row(k).setConstant(own[own.size() - 1]);
    planned.row(k).head(own.size()) = own;
  }
  for (const std::string& name : names) {
    if (!has_plan && applied.count(name) == 0)
      throw InputError(place, "there is no schedule for " + in_quotes(name),
                       "Pass a result that has one, or give all controls as 'applied'.");
  }
  return with_held_ends(scenario.controls, planned);
}

std::map<int, double> given_readings(const Scenario& scenario,
                                     const std::map<std::string, double>& readings,
                                     const Place& place) {
  std::vector<std::string> names;
  for (const Sensor& sensor : scenario.sensors) names.push_back(sensor.name.value);
  std::map<int, double> numbered;
  for (const auto& [name, reading] : readings) {
    numbered[number_among(names, name, "sensor", place)] = reading;
    require_finite_entries(Vector::Constant(1, reading), in_quotes(name), place);
  }
  return numbered;
}

TimeTable given_table(const Definitions& definitions, const std::string& name,
                      std::vector<double> times, std::vector<double> values, const Place& place) {
  std::vector<std::string> names;
  names.reserve(definitions.tables.size());
  for (const auto& table : definitions.tables) names.push_back(table.first);
  number_among(names, name, "table", place);
  if (definitions.tables.at(name)->is_of_temperature) {
    throw InputError(place, "it is a table of the temperature, which is a part of the body",
                     "Load the file with the setting 'Table " + name + "/Rows = ...'.");
  }
  if (times.size() != values.size() || times.size() < 2) {
    throw InputError(place,
                     fmt::format("there are {} times and {} values", times.size(), values.size()),
                     "Give equally many, and at least two.");
  }
  require_finite_entries(to_vector(times), "the time", place);
  require_finite_entries(to_vector(values), "the value", place);
  if (const auto fall = std::is_sorted_until(times.begin(), times.end()); fall != times.end()) {
    throw InputError(place,
                     fmt::format("the time falls to {:g} at index {}", *fall, fall - times.begin()),
                     "Sort the rows by time.");
  }
  return {
      std::move(times), std::move(values), definitions.tables.at(name)->holds, place, place, name};
}

}  // namespace orcon::input
