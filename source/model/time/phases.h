#pragma once

#include <vector>

#include "core/rule.h"
#include "model/time/time_grid.h"
#include "text/input_error.h"

namespace orcon::model {

/// A stretch of equal steps with its own rules.
struct Phase {
  [[nodiscard]] int last() const { return first + steps; }
  [[nodiscard]] bool is_free() const { return control >= 0; }
  [[nodiscard]] double duration_in(const TimeGrid& grid) const {
    return grid.time(last()) - grid.time(first);
  }
  /// The duration at this share of its range, on a scale of ratios.
  [[nodiscard]] double duration_at(double share) const;

  /// A given duration, which must lie in its range but for rounding.
  [[nodiscard]] double fitting(double given, const Place& place) const;

  Text name;
  Range duration;
  /// That entry as it was typed.
  Text duration_text;
  /// Its first node.
  int first = 0;
  int steps = 1;
  /// If its duration is free, the constant control that holds it.
  int control = -1;
};

/// With a duration for each phase.
[[nodiscard]] TimeGrid grid_of(const std::vector<Phase>& phases, const Vector& durations);

/// The derivatives by each of so many controls, of the logarithm of a step's length and then of the
/// time at a share of that step.
[[nodiscard]] Matrix time_slopes(const std::vector<Phase>& phases, const TimeGrid& grid,
                                 int controls, int step, double share);

}  // namespace orcon::model
