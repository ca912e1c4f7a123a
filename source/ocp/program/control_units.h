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

/// They follow the user's units of length, time and temperature exactly. `duration_slopes` are as
/// in ControlProgram.
[[nodiscard]] ControlUnits estimate_control_units(const ReducedModel& model,
                                                  const ProgramRows& rows,
                                                  const Vector& duration_slopes);

/// With each approximate limit, or on a fixed grid without one with each limit, made a penalty that
/// is as good as hard. The last two are as in ControlProgram, and may be empty.
[[nodiscard]] GridConstraints with_stiff_penalties(const ProgramRows& rows,
                                                   const ControlUnits& units, const Matrix& centre,
                                                   const Vector& reaches);

}  // namespace orcon::ocp
