#pragma once

#include "heat/reduced/modal_model.h"

namespace orcon {

/// Typical sizes, by which the programs are scaled.
struct ControlUnits {
  /// Of each control and each slack.
  Vector inputs;
  /// Of the objective per unit of time.
  double cost_rate = 1;
};

/// They follow the user's units of length, time and temperature exactly.
[[nodiscard]] ControlUnits estimate_control_units(const ModalModel& model,
                                                  const HeatSettings& settings);

}  // namespace orcon
