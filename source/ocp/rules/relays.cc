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

/// The whole steps from this one on within what is left of a most time, or -1 if that reaches the
/// end.
int steps_within(double most, double passed, const TimeGrid& grid, int first) {
  const double end = grid.time(first) + most * (1 + time_rounding) - passed;
  if (end >= grid.end()) return -1;
  return end > grid.time(first) ? static_cast<int>(grid.position(end)) - first : 0;
}

std::vector<int> most_steps(double most, const TimeGrid& grid) {
  std::vector<int> steps(most < infinity ? grid.steps : 0);
  for (int k = 0; k < length(steps); ++k) steps[k] = steps_within(most, 0, grid, k);
  return steps;
}

}  // namespace

std::vector<Text> relay_rule_texts(const Scenario& scenario) {
  std::vector<Text> texts;
  for (const Control& control : scenario.controls) {
    const Switching& own = control.switching;
    if (!own.has_levels()) continue;
    texts.insert(texts.end(), {own.least_on.value > 0 ? own.least_on.text : Text(),
                               own.least_off.value > 0 ? own.least_off.text : Text(),
                               own.most_switches.text, own.most_on.text, own.most_off.text});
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
    const double most_on = constraints.counts(rule + 3) ? own.most_on.value : infinity;
    const double most_off = constraints.counts(rule + 4) ? own.most_off.value : infinity;
    rule += rules_per_relay;
    if (!constraints.counts(statement++)) continue;
    const bool is_on = own.before != 0;
    relays.push_back({k,
                      own.levels.value,
                      {least_steps(least_off, grid), least_steps(least_on, grid)},
                      limits_switches ? own.most_switches.value : std::nullopt,
                      own.start_cost.value,
                      {is_on, steps_for(is_on ? least_on : least_off, own.held_for, grid, 0), 0,
                       steps_within(is_on ? most_on : most_off,
                                    own.held_for < infinity ? own.held_for : grid.start, grid, 0)},
                      {most_steps(most_off, grid), most_steps(most_on, grid)},
                      constraints.scenario().counts_starts_of(k)});
  }
  return relays;
}

}  // namespace orcon::ocp
