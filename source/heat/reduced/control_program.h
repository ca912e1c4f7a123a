#pragma once

#include <memory>

#include "core/instance.h"
#include "heat/reduced/control_units.h"
#include "heat/reduced/node_constraints.h"

namespace orcon {

/// The or-constrained QP of a reduced model. Its visible variables are the controls, node by node.
struct ControlProgram {
  /// How the objective is written. Each node has its controls and its slacks.
  enum class Form {
    /// By a Hessian that knows the stages, and without second derivatives in the problem.
    staged,
    /// Each node also has its modes, with their recurrence as equations.
    sparse,
    /// By a dense Hessian.
    condensed
  };

  [[nodiscard]] Level level(Form form = Form::staged) const;
  /// The sparse or the condensed one, whichever is cheaper for Ipopt to factorise.
  [[nodiscard]] Level level_for_ipopt() const;

  std::shared_ptr<const ModalModel> model;
  std::shared_ptr<const GridConstraints> constraints;
  ControlUnits units;
};

}  // namespace orcon
