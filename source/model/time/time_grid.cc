#include "model/time/time_grid.h"

#include <algorithm>

namespace orcon::model {

TimeGrid TimeGrid::through(const std::vector<double>& times) {
  TimeGrid grid{times.back() - times[0], length(times) - 1, times[0]};
  const double rounding = number_rounding * std::max(std::abs(grid.start), std::abs(grid.end()));
  Uneven own{{0}, {}};
  for (int k = 0; k < grid.steps; ++k) {
    const double step = times[k + 1] - times[k];
    own.offsets.push_back(times[k + 1] - times[0]);
    own.steps.push_back(k > 0 && std::abs(step - own.steps.back()) <= rounding ? own.steps.back()
                                                                               : step);
  }
  grid.uneven = std::make_shared<const Uneven>(std::move(own));
  if (grid.stretches().size() == 1) grid.uneven.reset();
  return grid;
}

double TimeGrid::time(double position) const {
  if (!uneven) return start + duration * position / steps;
  const int node = std::clamp(static_cast<int>(position), 0, steps);
  return start + uneven->offsets[node] + (position - node) * step(std::min(node, steps - 1));
}

double TimeGrid::position(double time) const {
  if (!uneven) return (time - start) / mean_step();
  const std::vector<double>& offsets = uneven->offsets;
  const auto node = static_cast<int>(
      std::upper_bound(offsets.begin() + 1, offsets.end() - 1, time - start) - offsets.begin() - 1);
  return node + (time - start - offsets[node]) / step(node);
}

double TimeGrid::shortest_step() const {
  return uneven ? *std::min_element(uneven->steps.begin(), uneven->steps.end()) : mean_step();
}

std::vector<TimeGrid::Stretch> TimeGrid::stretches() const {
  std::vector<Stretch> all;
  for (int k = 0; k < steps; ++k) {
    if (k == 0 || step(k) != step(k - 1)) all.push_back({k, 0, step(k)});
    ++all.back().steps;
  }
  return all;
}

TimeGrid TimeGrid::with_steps(int count) const {
  if (!uneven || count == steps) return {duration, count, start, uneven};
  std::vector<double> times;
  for (int node = 0; node <= count; ++node) times.push_back(time(1.0 * node * steps / count));
  return through(times);
}

}  // namespace orcon::model
