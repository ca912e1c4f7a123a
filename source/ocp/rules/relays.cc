#include "ocp/rules/relays.h"

#include <algorithm>
#include <cmath>

namespace orcon::ocp {
namespace {

/// The steps from this one on that cover what is left of a least time, up to the whole horizon.
int steps_for(double least, double passed, const TimeGrid& grid, int first) {
  const double end = grid.position(grid.time(first) + least * (1 - time_rounding) - passed);
  return least > passed
             ? static_cast<int>(std::clamp<double>(std::ceil(end) - first, 0, grid.steps))
             : 0;
}

/// For a run that begins in each step.
std::vector<int> least_steps(double least, const TimeGrid& grid) {
  std::vector<int> steps(grid.steps);
  for (int k = 0; k < grid.steps; ++k) steps[k] = std::max(steps_for(least, 0, grid, k), 1);
  return steps;
}

}  // namespace

std::vector<Text> relay_rule_texts(const Scenario& scenario) {
  std::vector<Text> texts;
  for (const Control& control : scenario.controls) {
    const Switching& own = control.switching;
    if (!own.has_levels()) continue;
    texts.insert(texts.end(),
                 {own.least_on.value > 0 ? own.least_on.text : Text(),
                  own.least_off.value > 0 ? own.least_off.text : Text(), own.most_switches.text});
  }
  return texts;
}

std::vector<Relay> relays_of(const GridConstraints& constraints) {
  const std::vector<Control>& controls = constraints.scenario().controls;
  const TimeGrid& grid = constraints.grid();
  std::vector<Relay> relays;
  int statement = constraints.set().listed;
  int rule = length(constraints.timings());
  for (int k = 0; k < length(controls); ++k) {
    const Switching& own = controls[k].switching;
    if (!own.has_levels()) continue;
    const double least_on = constraints.counts(rule) ? own.least_on.value : 0;
    const double least_off = constraints.counts(rule + 1) ? own.least_off.value : 0;
    const bool limits_switches =
        constraints.counts(rule + 2) && own.most_switches.value.value_or(grid.steps) < grid.steps;
    rule += rules_per_relay;
    if (!constraints.counts(statement++)) continue;
    const bool is_on = own.before != 0;
    relays.push_back({k,
                      own.levels.value,
                      {least_steps(least_off, grid), least_steps(least_on, grid)},
                      limits_switches ? own.most_switches.value : std::nullopt,
                      own.start_cost.value,
                      {is_on, steps_for(is_on ? least_on : least_off, own.held_for, grid, 0)}});
  }
  return relays;
}

}  // namespace orcon::ocp
