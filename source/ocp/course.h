#pragma once

#include "model/thermal_model.h"
#include "ocp/program/control_program.h"
#include "ocp/rules/rule_check.h"

namespace orcon::ocp {

/// What a schedule does over time.
struct Course {
  /// How the full model's objective compares with the reduced one's.
  struct Verification {
    double reduced_objective = 0;
    double error = 0;
    bool agrees = true;
  };

  /// With the full model's sensors where it was run. It refers to the course.
  [[nodiscard]] RuleCheck check() const {
    return {*program.constraints, controls, simulation ? simulation->history : prediction};
  }

  /// A row for each control and a column for each node.
  Matrix controls;
  /// That of the surrogate at the time. Controls that were given have only its constraints.
  ControlProgram program;
  bool has_rough_model = false;
  /// What the sensors with limits read by the reduced model.
  SensorHistory prediction = {};

  /// Null unless the full model was run.
  std::shared_ptr<const RecordedSimulation> simulation = nullptr;
  std::optional<Verification> verification = {};
  /// The share of the objective, and of each sensor's range, that resolving time would change.
  std::optional<double> time_error = {};
  double sensor_time_error = 0;
  /// For each sensor, its largest change at a node when the mesh is refined once.
  std::optional<Vector> mesh_error = {};
};

}  // namespace orcon::ocp
