#pragma once

#include <memory>

#include "model/scenario.h"

namespace orcon::control {

/// A heat problem at some time of a closed loop. Each change gives another horizon.
struct Horizon {
  /// After the first steps of a schedule, which have led to these temperatures.
  [[nodiscard]] Horizon moved_on(const Matrix& schedule, int steps, Vector reached) const;
  [[nodiscard]] Horizon with_table(std::shared_ptr<const TimeTable> table) const;
  /// The same moment in a scenario that was read anew, with the same mesh, nodes, controls and
  /// sensors. Before the first step it takes that one's `initial` temperatures.
  [[nodiscard]] Horizon restated(const Scenario& read, const Vector& initial) const;
  /// One offset for each sensor.
  [[nodiscard]] Horizon with_offsets(const Vector& offsets) const;

  /// With the time, the tables, the relays' past and the sensors' offsets as they now are.
  std::shared_ptr<const Scenario> scenario;
  /// The temperatures at the start.
  Vector state;
  /// The steps since the first start.
  long passed_steps = 0;
  /// What is left of the schedule that led here, with its last values held. Empty at first.
  Matrix plan = {};
  /// The tables that have replaced those of the file.
  Substitution given = {};
};

/// So many nodes of a schedule from `first` on, with its last values held beyond its end.
[[nodiscard]] Matrix schedule_from(const Matrix& schedule, long first, int nodes);

}  // namespace orcon::control
