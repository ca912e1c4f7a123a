#pragma once

#include <memory>
#include <vector>

#include <algorithm>

#include <string>
#include "core/algebra.h"
#include "text/time_unit.h"

namespace orcon::model {

/// The time at which data are taken for their limit from the left, in case they jump.
[[nodiscard]] inline double just_before(double time) {
  constexpr double well_above_rounding = 1e-12;
  return time * (1 - well_above_rounding);
}

/// A duration that is short of another by less than this share is as long. It covers times that
/// were typed with seven digits.
inline constexpr double time_rounding = 1e-6;

/// Nodes at any times. A piecewise linear function is a matrix with a column per node. A *position*
/// is a time that is counted in steps.
struct TimeGrid {
  /// Consecutive steps of one length.
  struct Stretch {
    int first = 0;
    int steps = 0;
    double step = 0;
  };

  /// From ascending times.
  [[nodiscard]] static TimeGrid through(const std::vector<double>& times);

  [[nodiscard]] int nodes() const { return steps + 1; }
  [[nodiscard]] double time(double position) const;
  [[nodiscard]] double position(double time) const;
  /// For a message, in the unit of the report.
  [[nodiscard]] std::string text(double time) const { return TimeUnit(duration).text(time); }
  [[nodiscard]] double middle() const { return start + duration / 2; }
  [[nodiscard]] double end() const { return start + duration; }
  /// The length of a step. Those that differ by rounding alone have the same.
  [[nodiscard]] double step(int number) const {
    return uneven ? uneven->steps[number] : mean_step();
  }
  [[nodiscard]] double mean_step() const { return duration / steps; }
  [[nodiscard]] double shortest_step() const;
  /// Half of the steps on either side of a node, which is its weight in the trapezoidal rule.
  [[nodiscard]] double around(int node) const {
    return ((node > 0 ? step(node - 1) : 0) + (node < steps ? step(node) : 0)) / 2;
  }
  [[nodiscard]] std::vector<Stretch> stretches() const;
  /// With its nodes at evenly spaced positions of this grid, as `resampled` has them.
  [[nodiscard]] TimeGrid with_steps(int count) const;

  struct Uneven {
    /// Of each node, from the start.
    std::vector<double> offsets;
    std::vector<double> steps;
  };

  double duration = 1;
  int steps = 1;
  /// Above 0 once a horizon has moved on.
  double start = 0;
  /// Null if all steps are equal.
  std::shared_ptr<const Uneven> uneven = nullptr;
};

}  // namespace orcon::model
