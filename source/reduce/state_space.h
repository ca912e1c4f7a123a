#pragma once

#include "model/thermal_model.h"

namespace orcon::reduce {

/// z' = rates z + inputs w and y = outputs z + feedthrough w, for the mean and point sensors y. The
/// inputs w are the controls, the disturbances, and a last one that is always 1.
struct StateSpace {
  Matrix rates;
  Matrix inputs;
  Matrix outputs;
  Matrix feedthrough;
  /// At the start of the horizon.
  Vector state;

  std::vector<std::string> sensors;
  /// The tables that the body or a sensor reads, and their values at that time.
  std::vector<std::string> disturbances;
  Vector present_disturbances;
};

/// Of a linear body on one rank, with the coefficients that it has at the start of its horizon.
/// Each step response meets the time tolerance, and a small network is exact. It restarts the model
/// with other tables.
[[nodiscard]] StateSpace state_space_of(ThermalModel& model);

}  // namespace orcon::reduce
