#pragma once

#include "support/slabs.h"

namespace orcon::tests {

inline Overrides with_more(Overrides overrides, const Overrides& more) {
  overrides.insert(overrides.end(), more.begin(), more.end());
  return overrides;
}

/// Slabs with every term that may vary, and every way for a control to act.
inline Overrides with_every_effect(const Overrides& more = {}) {
  return with_more(
      {"Heat equation/Temperature unit = C",
       "Heat equation/Initial state = 300 + 50*x",
       "Heat equation/Conductivity = 40 + 0.05*temperature",
       "Heat equation/Heat capacity = 200 + 300*exp(-((temperature - 350)/60)^2)",
       "Heat equation/Source = 2e3*sin(3*t) - 1e-2*valve*temperature^2",
       "Material second/Conductivity = (30 + 20*x) * (1 + temperature/900)",
       "Material first/Conductivity x = 60 - 0.03*temperature",
       "Contact middle/Conductance = 200 + 300*valve + temperature/2",
       "Boundary west/Type = fixed",
       "Boundary west/Temperature = 300",
       "Boundary east/Type = convective",
       "Boundary east/Transfer coefficient = (10 + 90*valve^2) * (1 + t) + temperature/20",
       "Boundary east/Emissivity = 0.3 + 0.2*valve + temperature/4000",
       "Boundary east/Flux = 4*temperature*valve",
       "Reaction cure/Rate = 3*exp(-600/(temperature + 273)) * (1 - cure) * (1 + valve/4)",
       "Reaction cure/Heat = 1e4",
       "Reaction dose/Region = second",
       "Reaction dose/Rate = cure * temperature/100",
       "Sensor probe/Point = 0.7",
       "Sensor probe/Desired = 400",
       "Sensor hottest/Statistic = max",
       "Sensor given/Quantity = dose",
       "Sensor given/Region = second",
       "Sensor clamp/Boundary = west",
       "Sensor clamp/Quantity = heat flow",
       "Sensor skin/Boundary = east",
       "Sensor skin/Quantity = heat flow",
       "Sensor skin/Desired = 0",
       "Sensor skin/Weight = 1e-5",
       "Control valve/Desired = 0.5 + 0.3*sin(5*t)",
       "Control gas/Temperature of = east",
       "Control gas/Desired = 600 - 200*t",
       "Control plate/Temperature of = west",
       "Control plate/Shape = steps",
       "Control plate/Desired = 20 + 60*t",
       "Control pump/Region = first",
       "Control pump/Power = 1e4 * (2 - probe/400)",
       "Control pump/Shape = steps",
       "Control pump/Desired = 1 - t",
       "Control coil/Region = second",
       "Control coil/Gain = 1e4*x",
       "Control coil/Desired = t",
       "Objective/Desired state = 380",
       "Objective/State weight = 1",
       "Objective/Final weight = 0.5",
       "Objective/L2 weight = 1e-3",
       "Objective/H1 weight = 1e-4"},
      more);
}

/// The point of the sensor that `with_every_effect` has.
inline std::string probe_in(const CellShape& shape) {
  return std::string("Sensor probe/Point = 0.7, 0.4, 0.3").substr(0, 19 + 5 * shape.dimension);
}

/// Smooth along each row, and as large as its largest entry.
inline Matrix wavy_like(const Matrix& values) {
  return Matrix::NullaryExpr(values.rows(), values.cols(), [&](long row, long column) {
    return values.row(row).cwiseAbs().maxCoeff() * std::sin(1.0 + 2.3 * row + 1.1 * column);
  });
}

inline Trace trace_of(HeatCase& problem, const Matrix& schedule, const TimeSamples& samples) {
  Trace trace;
  Watch watch;
  watch.samples = &samples;
  watch.trace = &trace;
  (void)problem.heat.simulate(schedule, std::nullopt, false, watch);
  return trace;
}

}  // namespace orcon::tests
