#pragma once

#include "model/loop_state.h"

namespace orcon::control {

/// The first steps of a schedule, as they were applied, and what they have led to.
struct Passed {
  /// With a column for each node of the horizon.
  Matrix schedule;
  /// What the sensors have read at each node up to the last that was reached.
  Matrix readings;
  Vector temperatures;

  [[nodiscard]] int steps() const { return static_cast<int>(readings.cols()) - 1; }
};

/// The state after those steps of its horizon, but for its belief and its plan.
[[nodiscard]] LoopState moved_on(LoopState state, const Scenario& horizon, const Passed& passed);

/// With new rows for a table. What rules look back on is kept of the old ones.
[[nodiscard]] LoopState with_table(LoopState state, const Scenario& horizon, TimeTable table);

}  // namespace orcon::control
