#pragma once

#include "model/thermal_model.h"
#include "reduce/modes.h"

namespace orcon::reduce {

/// z' = -rates z + inputs w and y = outputs z + feedthrough w, where y is what the controls w add
/// to the mean and point sensors.
struct StateSpace {
  /// On these first vectors of the projection's basis. All ranks call it together.
  StateSpace(const FullModel& model, const Projection& projection,
             const Eigen::Ref<const Matrix>& basis);

  /// Of a linear body that varies, with the coefficients that it has at the start of the horizon.
  /// On one rank.
  explicit StateSpace(ThermalModel& model);

  /// Whether it gets all its modes, and so is exact beyond the horizon too.
  [[nodiscard]] static bool is_exact_for(const Body& body);

  /// Of each sensor, this long after each control has jumped to 1. `rates` must be diagonal.
  [[nodiscard]] Matrix step_response(double time) const;

  Matrix rates;
  Matrix inputs;
  Matrix outputs;
  Matrix feedthrough;
};

/// The largest difference of a step response between one step and the whole horizon, as a share of
/// that response's size.
[[nodiscard]] double response_difference(const StateSpace& rough, const StateSpace& fine,
                                         const TimeGrid& grid);

}  // namespace orcon::reduce
