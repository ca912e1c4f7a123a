#pragma once

#include <algorithm>

#include "core/algebra.h"

namespace orcon {

/// The time at which data are taken for their limit from the left, in case they jump.
[[nodiscard]] inline double just_before(double time) {
  constexpr double well_above_rounding = 1e-12;
  return time * (1 - well_above_rounding);
}

/// A duration that is short of another by less than this share is as long. It covers times that
/// were typed with seven digits.
inline constexpr double time_rounding = 1e-6;

/// Equal steps. A piecewise linear function is a matrix with a column per node.
struct TimeGrid {
  double duration = 1;
  int steps = 1;
  /// Above 0 once a horizon has moved on.
  double start = 0;

  [[nodiscard]] int nodes() const { return steps + 1; }
  [[nodiscard]] double step() const { return duration / steps; }
  /// At a node, or at any position that is counted in steps.
  [[nodiscard]] double time(double position) const { return start + duration * position / steps; }
  [[nodiscard]] double middle() const { return start + duration / 2; }
  [[nodiscard]] double end() const { return start + duration; }
  [[nodiscard]] TimeGrid with_steps(int count) const { return {duration, count, start}; }
};

/// Interpolates a piecewise linear function at the nodes of a grid with other steps.
[[nodiscard]] inline Matrix resampled(const Matrix& values, int steps) {
  const long old_steps = values.cols() - 1;
  Matrix result(values.rows(), steps + 1);
  for (long k = 0; k <= steps; ++k) {
    const long left = std::min(k * old_steps / steps, old_steps - 1);
    const double share = static_cast<double>(k * old_steps - left * steps) / steps;
    result.col(k) = (1 - share) * values.col(left) + share * values.col(left + 1);
  }
  return result;
}

}  // namespace orcon
