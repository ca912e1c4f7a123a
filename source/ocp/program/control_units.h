#pragma once

#include "ocp/program/program_rows.h"

namespace orcon::ocp {

/// Typical sizes, by which the programs are scaled.
struct ControlUnits {
  Vector controls;
  Vector slacks;
  /// Of the objective per unit of time.
  double cost_rate = 1;
  /// How much of that is linear in the controls.
  double linear_share = 0;
};

/// They follow the user's units of length, time and temperature exactly.
[[nodiscard]] ControlUnits estimate_control_units(const ReducedModel& model,
                                                  const ProgramRows& rows);

/// For each limit with a sensor, or else for all, a weight with which it is as good as hard. 0 for
/// the others.
[[nodiscard]] std::vector<double> stiff_weights(const ProgramRows& rows, const ControlUnits& units);

}  // namespace orcon::ocp
