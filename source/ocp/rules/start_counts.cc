#include "ocp/rules/start_counts.h"

#include <algorithm>
#include <cmath>

namespace orcon::ocp {
namespace {

/// That a control is on in a step, or that it is off. The step before the first is known.
Rule state_rule(const Switching& switching, int variable, bool is_on,
                std::vector<LinearRow>& rows) {
  const auto at_most_zero = [&](LinearRow row) {
    rows.push_back(std::move(row));
    return Rule::of_row(length(rows) - 1);
  };
  if (variable < 0) return at_most_zero({{}, (switching.before != 0) == is_on ? 0.0 : 1.0});
  if (!is_on)
    return Rule::all({at_most_zero({{{variable, 1}}, 0}), at_most_zero({{{variable, -1}}, 0})});
  Range gap{-infinity, infinity};
  for (const Range& level : switching.levels.value) {
    if (level.upper < 0) gap.lower = level.upper;
    if (level.lower > 0) gap.upper = std::min(gap.upper, level.lower);
  }
  std::vector<Rule> sides;
  if (gap.lower > -infinity) sides.push_back(at_most_zero({{{variable, 1}}, -gap.lower}));
  if (gap.upper < infinity) sides.push_back(at_most_zero({{{variable, -1}}, gap.upper}));
  return Rule::any(std::move(sides));
}

}  // namespace

Rule count_of_starts(const Scenario& scenario, const GroundRow& row, int width,
                     std::vector<LinearRow>& rows) {
  // A limit that is typed as a product of decimals is still a whole number.
  constexpr double whole = 1e-9;
  const int controls = length(scenario.controls);
  const double unit = row.starts.empty() ? 1 : std::abs(row.starts.begin()->second);
  // Each part that holds lowers the row by a unit from its largest value.
  double largest = row.controls.constant / unit;
  std::vector<Rule> parts;
  for (const auto& [entry, coefficient] : row.starts) {
    const Switching& switching = scenario.controls[entry % controls].switching;
    const int variable = entry / controls * width + entry % controls;
    const bool is_wanted = coefficient < 0;
    std::vector<Rule> both{state_rule(switching, variable, is_wanted, rows),
                           state_rule(switching, variable - width, !is_wanted, rows)};
    parts.push_back(is_wanted ? Rule::all(std::move(both)) : Rule::any(std::move(both)));
    largest += is_wanted ? 0 : 1;
  }
  const double needed = std::clamp(std::ceil(largest - whole), 0.0, length(parts) + 1.0);
  return {-1, static_cast<int>(needed), std::move(parts)};
}

}  // namespace orcon::ocp
