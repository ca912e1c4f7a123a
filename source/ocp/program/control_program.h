#pragma once

#include <orcon/result.h>

#include <memory>

#include "mpoc/formulation.h"
#include "ocp/program/control_units.h"
#include "ocp/program/program_pairs.h"

namespace orcon::ocp {

/// The or-constrained QP of a reduced model. Its visible variables are the controls and the
/// excesses of soft limits, node by node.
struct ControlProgram {
  /// How the objective is written. Each node has its visible variables and its slacks.
  enum class Form {
    /// By a Hessian that knows the stages, and without second derivatives in the problem.
    staged,
    /// Each node also has its modes, with their recurrence as equations.
    sparse,
    /// By a dense Hessian.
    condensed
  };

  [[nodiscard]] std::shared_ptr<const Formulation> formulation(Form form = Form::staged) const;
  /// The sparse or the condensed one, whichever is cheaper for Ipopt to factorise.
  [[nodiscard]] std::shared_ptr<const Formulation> for_ipopt() const;

  /// For each stated row, by how much the objective would fall for each unit by which the row is
  /// eased at all times. Further columns have the same for the easing that a second more of each
  /// free duration brings. Empty unless the result has the staged formulation's multipliers.
  [[nodiscard]] Matrix gains(const Result& result) const;

  std::shared_ptr<const ReducedModel> model;
  std::shared_ptr<const GridConstraints> constraints;
  ControlUnits units;
  /// Null if no row has a sensor.
  std::shared_ptr<const SensorModel> sensors = nullptr;
  /// These are for free durations. The schedule that the model is about.
  Matrix centre = {};
  /// For each stated row, what its excess counts as a share of.
  Vector reaches = {};
  /// As in HeatCosts, about that schedule.
  Vector duration_slopes = {};
};

}  // namespace orcon::ocp
