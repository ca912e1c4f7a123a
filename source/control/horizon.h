#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "input/job.h"

namespace orcon {

/// All in which a heat problem changes as time goes on.
struct Horizon {
  /// As in Switching.
  struct RelayState {
    double before = 0;
    double held_for = infinity;
  };

  /// The one that the job has been read with.
  Horizon(const Job& job, Vector initial_state);

  [[nodiscard]] TimeGrid grid_like(TimeGrid grid) const;
  /// Changes the job's settings and tables to these.
  void impose_on(Job& job) const;
  /// Moves the time, the relays and the plan on, but not the state. The settings are this
  /// horizon's.
  void move_on(const HeatSettings& settings, const Matrix& schedule, int steps);

  bool is_as_read = true;
  /// The steps since the first start.
  long passed_steps = 0;
  /// The temperatures at the start.
  Vector state;
  /// One for each control.
  std::vector<RelayState> relays;
  /// One for each sensor.
  Vector offsets;
  std::map<std::string, std::shared_ptr<const TimeTable>> tables;
  /// What is left of the schedule that led here, with its last values held. Empty at first.
  Matrix plan;
};

/// So many nodes of a schedule from `first` on, with its last values held beyond its end.
[[nodiscard]] Matrix schedule_from(const Matrix& schedule, long first, int nodes);

/// The tables that some formula reads at the time t, and which must therefore cover the horizon.
[[nodiscard]] std::vector<const TimeTable*> current_tables(const HeatSettings& settings);

}  // namespace orcon
