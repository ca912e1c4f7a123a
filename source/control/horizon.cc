#include "control/horizon.h"

#include <algorithm>

#include "model/time/schedule.h"
#include "ocp/rules/control_rows.h"
#include "ocp/rules/timeline.h"

namespace orcon::control {
namespace {

/// A sum of equal steps would drift by rounding.
double time_after(const TimeGrid& grid, int steps) {
  const double passed = std::round(grid.start / grid.mean_step());
  return std::abs(grid.start / grid.mean_step() - passed) > time_rounding
             ? grid.time(steps)
             : grid.duration * (passed + steps) / grid.steps;
}

/// The next horizon is tied to these values, so a solver's last digits must not put them out of
/// bounds.
Vector without_excess(const Scenario& horizon, const Vector& controls, double time) {
  const Vector inside = clamped(controls, ControlRows(horizon, time).bounds(length(controls)));
  return ((inside - controls).array().abs() <= horizon.feasibility_tolerance)
      .select(inside, controls);
}

/// The seconds that are remembered. A horizon's worth also serves rules that are set later.
double memory_of(const Scenario& horizon) {
  double longest = horizon.time.duration;
  for (const DerivedQuantity& derived : horizon.constraints.derived)
    longest = std::max(longest, derived.span);
  return longest;
}

bool has_table(const Expression& formula, const std::string& name) {
  return (formula.table && formula.table->name == name) ||
         std::any_of(formula.operands.begin(), formula.operands.end(),
                     [&](const Expression& operand) { return has_table(operand, name); });
}

}  // namespace

LoopState moved_on(LoopState state, const Scenario& horizon, const Passed& passed) {
  const TimeGrid& grid = horizon.time;
  const int steps = passed.steps();
  const int controls = length(horizon.controls);
  state.time = time_after(grid, steps);
  state.temperatures = passed.temperatures;
  state.lowest =
      state.lowest.cwiseMin((passed.readings.colwise() - state.offsets).rowwise().minCoeff());
  state.highest =
      state.highest.cwiseMax((passed.readings.colwise() - state.offsets).rowwise().maxCoeff());

  Matrix ends = step_ends(horizon.controls, passed.schedule);
  ends.col(steps - 1) = without_excess(horizon, ends.col(steps - 1), just_before(state.time));
  for (int k = 0; k < controls; ++k) {
    if (!horizon.controls[k].holds) continue;
    const Timeline timeline(horizon, k, passed.schedule);
    const auto run =
        std::find_if(timeline.runs().rbegin(), timeline.runs().rend(),
                     [&](const Timeline::Run& own) { return own.from < grid.time(steps); });
    if (!run->is_on) ends(k, steps - 1) = 0;
    state.held_for[k] = grid.time(steps) - run->from;
  }
  Past& past = state.past;
  std::map<std::string, double> totals;
  for (const DerivedQuantity& derived : horizon.constraints.derived) {
    if (derived.kind == DerivedQuantity::Kind::total)
      totals[derived.text.value] = horizon.total_so_far(derived);
  }
  Vector at_start(past.earlier.size());
  Vector at_end(past.earlier.size());
  for (int step = 0; step < steps; ++step) {
    at_start << passed.schedule.col(step), passed.readings.col(step);
    at_end << ends.col(step), passed.readings.col(step + 1);
    past.add_step(grid.time(step), step + 1 < steps ? grid.time(step + 1) : state.time, at_start,
                  at_end);
  }
  past.totals.clear();
  for (const DerivedQuantity& derived : horizon.constraints.derived) {
    if (derived.kind == DerivedQuantity::Kind::total)
      past.totals[derived.text.value] =
          totals[derived.text.value] + past.integral(derived.operand, grid.start);
  }
  past.forget_until(state.time - memory_of(horizon));
  return state;
}

LoopState with_table(LoopState state, const Scenario& horizon, TimeTable table) {
  const std::vector<DerivedQuantity>& derived = horizon.constraints.derived;
  const bool is_looked_back_on = std::any_of(derived.begin(), derived.end(), [&](const auto& own) {
    return own.span > 0 && has_table(own.operand, table.name);
  });
  if (is_looked_back_on && !state.past.is_empty() && table.times[0] > state.past.times[0]) {
    const TimeTable old = *horizon.tables().at(table.name);
    const auto first = old.row_at(state.past.times[0]);
    const auto end =
        std::lower_bound(old.times.begin(), old.times.end(), table.times[0]) - old.times.begin();
    table.values.insert(table.values.begin(), old(just_before(table.times[0])));
    table.times.insert(table.times.begin(), double{table.times[0]});
    table.times.insert(table.times.begin(), old.times.begin() + first, old.times.begin() + end);
    table.values.insert(table.values.begin(), old.values.begin() + first, old.values.begin() + end);
  }
  state.tables[table.name] = std::make_shared<const TimeTable>(table);
  return state;
}

}  // namespace orcon::control
