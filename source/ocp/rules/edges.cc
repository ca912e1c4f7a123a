#include "ocp/rules/edges.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "formulas/breaks.h"

namespace orcon::ocp {

Edges::Edges(const Scenario& scenario, const TimeGrid& grid, const Grounder& rows) {
  std::vector<int> in_time;
  for (int stated = 0; stated < length(scenario.constraints.stated); ++stated) {
    if (!rows.uses(stated).time) continue;
    in_time.push_back(stated);
    const auto find = rows.uses(stated).is_known() ? edges_of_test : break_times;
    std::vector<double> times = find(scenario.constraints.stated[stated], grid.start, grid.end());
    // It may jump at the very start or end.
    times.insert(times.end(), {grid.start, grid.end()});
    for (const double time : times) {
      // Breaks that differ by rounding alone get the same instants.
      const double position = std::round(grid.position(time) / time_rounding) * time_rounding;
      const double node = std::round(position);
      const double centre = std::abs(position - node) < 1.25 * edge_clearance ? node : position;
      for (const double side : {centre - edge_clearance, centre + edge_clearance}) {
        if (side > 0 && side < grid.steps)
          by_row_[stated].push_back({static_cast<int>(side), side - std::floor(side)});
      }
    }
  }
  all_ = of(in_time);
}

std::vector<Instant> Edges::of(const std::vector<int>& rows) const {
  std::set<Instant> instants;
  for (const int row : rows) {
    if (const auto own = by_row_.find(row); own != by_row_.end())
      instants.insert(own->second.begin(), own->second.end());
  }
  return {instants.begin(), instants.end()};
}

std::vector<Instant> Edges::in_step(int step) const {
  return {std::lower_bound(all_.begin(), all_.end(), Instant{step}),
          std::lower_bound(all_.begin(), all_.end(), Instant{step + 1})};
}

}  // namespace orcon::ocp
