#pragma once

#include "model/scenario.h"

namespace orcon::model {

/// How well the temperatures, the sensors and the unknowns are known.
struct Belief {
  /// Those of the last rows of the spread.
  std::vector<std::string> unknowns = {};
  /// The covariance is this times its transpose. Its rows are the quantities of the state, the
  /// sensors and the unknowns. It has none until a loop first needs them.
  Matrix spread = {};
  /// What a fit has found, for the unknowns to begin with.
  std::map<std::string, double> fitted_deviations = {};
  /// For each sensor, how many readings in a row were rejected, with the sign of their excess.
  Vector surprises = {};
  /// The variance that a reading has lately had beyond what the spread and the noise explain.
  double model_error = 0;
};

/// All that moves in a closed loop. With the parameters it fixes the next step.
struct LoopState {
  /// That of a scenario as it was read.
  [[nodiscard]] static LoopState first_of(const Scenario& read);
  /// For a scenario that may have other controls and sensors. The new ones have no history.
  [[nodiscard]] LoopState matched_to(const Scenario& read) const;

  /// Whether the parameters alone say as much.
  [[nodiscard]] bool is_first() const {
    return temperatures.size() == 0 && offsets.isZero(0) && tables.empty();
  }

  /// The horizon at hand, of a scenario that this state matches.
  [[nodiscard]] Scenario horizon_of(const Scenario& read) const;
  /// What is left of the last plan, at the nodes of a grid and with its last values held. Empty if
  /// there is none.
  [[nodiscard]] Matrix plan_on(const Scenario& horizon) const;

  /// As in `ThermalModel::fingerprint`. Empty until a model has been built.
  std::string body = {};
  std::vector<std::string> controls = {};
  std::vector<std::string> sensors = {};

  double time = 0;
  /// The whole state of the model. Empty while that is the one which the file gives.
  Vector temperatures = {};
  Past past = {};
  /// For each control, once there is a past.
  Vector held_for = {};
  /// For each sensor: what `observe` adds, and the least and the most that it has read so far.
  Vector offsets = {};
  Vector lowest = {};
  Vector highest = {};

  /// Those that replace the file's.
  std::map<std::string, std::shared_ptr<const TimeTable>> tables = {};
  std::map<std::string, double> constants = {};
  /// If the file has no date for t = 0, and a table has brought one: its local time in seconds
  /// since 1970, and then its offset if it has one.
  std::vector<double> start_date = {};
  Belief belief = {};

  /// The last schedule that was applied, with a column for each of its times.
  std::vector<double> plan_times = {};
  Matrix plan = {};
  /// The modes that it needed, as the summary counts them, or 0.
  int modes = 0;
};

}  // namespace orcon::model
