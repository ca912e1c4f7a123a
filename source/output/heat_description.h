#pragma once

#include <optional>

#include "model/thermal_model.h"
#include "output/outcome.h"

namespace orcon {

/// What is known about a schedule of a heat problem.
struct HeatFindings {
  Matrix controls;
  /// With the controls' own cost, the prices, the start costs and the penalties, it adds up to the
  /// objective.
  TrackingCost tracking;
  /// The heat flow that a unit of each control brings.
  Vector inflow_per_unit;
  /// Null if the full model was not run.
  const RecordedSimulation* simulation = nullptr;
  std::optional<double> time_error;
  /// The same for the sensors, as a share of their ranges.
  double sensor_time_error = 0;
  /// For each control.
  Vector prices = {};
  Vector start_costs = {};
  /// For each penalty.
  Vector penalties = {};
  /// As in ControlProgram, or empty.
  Vector gains = {};
  /// Whether the controls were given, and so need not obey the constraints.
  bool is_simulation = false;
};

/// Adds the words, the numbers, the files and, `with_report`, the plots.
void describe_heat(const RuleCheck& check, const HeatFindings& findings, bool with_report,
                   Description& description);

}  // namespace orcon
