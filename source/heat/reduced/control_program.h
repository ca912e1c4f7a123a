#pragma once

#include "core/instance.h"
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

/// The or-constrained QP of a reduced model. Each time node has its controls, its slacks and, in
/// the sparse form, its modes. The condensed form has no modes and a dense Hessian.
class ControlProgram {
 public:
  enum class Form { sparse, condensed };

  /// The form whose matrix is cheaper to factorise, for orcon or for Ipopt.
  [[nodiscard]] static Form cheaper_form(const ModalModel& model, int input_count, bool for_ipopt);

  ControlProgram(ModalModel model, const HeatSettings& settings, const ControlUnits& units,
                 Form form);

  [[nodiscard]] const Level& level() const { return level_; }
  [[nodiscard]] int steps() const { return model_.time.steps; }

  /// The controls and slacks of a point, with a column for each node.
  [[nodiscard]] Matrix inputs(const Vector& x) const;
  /// The point with these controls and slacks.
  [[nodiscard]] Vector point(const Matrix& inputs) const;

 private:
  ModalModel model_;
  int input_count_;
  int mode_count_;
  /// The modes are stored as multiples of this.
  double mode_unit_ = 1;
  Level level_;
};

}  // namespace orcon
