#include "model/time/phases.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/words.h"

namespace orcon::model {

double Phase::duration_at(double share) const {
  if (duration.is_point()) return duration.lower;
  // A range that begins at next to nothing says no more than one that begins here.
  constexpr double least_share_of_upper = 0.01;
  const double lower = std::max(duration.lower, least_share_of_upper * duration.upper);
  return lower * std::pow(duration.upper / lower, share);
}

double Phase::fitting(double given, const Place& place) const {
  const double nearest = std::clamp(given, duration.lower, duration.upper);
  if (std::abs(given - nearest) <= 2 * time_rounding * duration.upper) return nearest;
  throw InputError(
      place,
      fmt::format("the duration {:g} does not fit {}", given, in_quotes(duration_text.value)),
      "Give it in seconds, or change that entry.");
}

TimeGrid grid_of(const std::vector<Phase>& phases, const Vector& durations) {
  std::vector<double> times{0};
  for (int k = 0; k < length(phases); ++k) {
    const double start = times.back();
    for (int node = 1; node <= phases[k].steps; ++node)
      times.push_back(start + durations[k] * node / phases[k].steps);
  }
  return TimeGrid::through(times);
}

Matrix time_slopes(const std::vector<Phase>& phases, const TimeGrid& grid, int controls, int step,
                   double share) {
  Matrix slopes = Matrix::Zero(2, controls);
  for (const Phase& phase : phases) {
    if (!phase.is_free() || step < phase.first) continue;
    slopes(0, phase.control) = step < phase.last() ? 1 / phase.duration_in(grid) : 0;
    slopes(1, phase.control) = std::min((step + share - phase.first) / phase.steps, 1.0);
  }
  return slopes;
}

}  // namespace orcon::model
