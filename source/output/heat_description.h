#pragma once

#include <optional>

#include "model/thermal_model.h"
#include "ocp/costs.h"
#include "output/outcome.h"

namespace orcon::output {

/// What is known about a schedule of a heat problem. It refers to the course.
struct HeatFindings : ObjectiveParts {
  const Course& course;
  /// The heat flow that a unit of each control brings.
  Vector inflow_per_unit;
  /// As in ControlProgram, or empty.
  Matrix gains;
  int dimension = 0;

  /// Whether the controls were given, and so need not obey the constraints.
  [[nodiscard]] bool is_simulation() const { return !course.program.model; }
};

/// The words, the numbers, the files and, `with_report`, the plots. The model and the course are
/// null if the run ended before them. Without a feasible schedule there may be a `nearest` one.
[[nodiscard]] Description describe_heat(const Result& result, const ThermalModel* model,
                                        const Course* course, const Course* nearest,
                                        bool with_report);

}  // namespace orcon::output
