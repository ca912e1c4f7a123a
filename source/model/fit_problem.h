#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "model/scenario.h"

namespace orcon::model {

/// A constant that is to be found.
struct Unknown {
  Text name;
  double start = 0;
  Range range{-infinity, infinity};
  /// How well the start is known already.
  std::optional<double> deviation = std::nullopt;
  /// The deviation that it gains in one second.
  double drift = 0;
};

/// What one sensor has read in an experiment, without the missing readings.
struct SensorLog {
  std::string name;
  /// Its number in the scenario.
  int sensor = 0;
  double noise = 1;
  std::vector<double> times;
  std::vector<double> values;
};

/// A log, and the model that should give it.
struct Experiment {
  Text name;
  /// Whether it only tests the result.
  bool is_check = false;
  /// With a node at each time of the log.
  TimeGrid grid;
  double time_tolerance = 1e-3;
  /// One for each control of the model.
  std::vector<TimeTable> controls;
  std::vector<SensorLog> sensors;
  /// The body, the controls and the sensors, on that grid and with these values of the unknowns. It
  /// refuses values that a formula must not have.
  std::function<Scenario(const Vector&)> scenario_with;
};

struct FitProblem {
  std::vector<Unknown> unknowns;
  std::vector<Experiment> experiments;
};

[[nodiscard]] inline Vector starts_of(const std::vector<Unknown>& unknowns) {
  Vector starts(length(unknowns));
  for (int k = 0; k < length(unknowns); ++k) starts[k] = unknowns[k].start;
  return starts;
}

}  // namespace orcon::model
