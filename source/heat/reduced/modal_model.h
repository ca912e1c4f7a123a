#pragma once

#include "convex/stages.h"
#include "heat/settings.h"

namespace orcon {

/// The finite-element model on a basis that is orthonormal for the mass matrix. Its leading
/// vectors span the smaller models.
struct Projection {
  Matrix stiffness;
  Matrix observed_mass;
  Matrix loads;
  /// For a desired state: the basis times the weighted target at each node, and that target's
  /// squared norm. Empty for desired controls.
  Matrix target_loads;
  double target_norm = 0;

  /// The size to solve with, and a rough one that is enough to find branches.
  int size = 0;
  int rough_size = 0;
  /// Whether `size` is meant to meet the tolerance, and whether the basis could grow far enough.
  bool is_accurate = false;
  bool converged = true;
};

/// A reduced model in its eigenvectors, where a Crank-Nicolson step is
/// z[k+1] = decay z[k] + gain (w[k] + w[k+1]). Functions of time have a column for each node.
class ModalModel {
 public:
  /// On the first `size` basis vectors and a grid with `steps` steps.
  ModalModel(const Projection& projection, int size, const HeatSettings& settings, int steps);

  [[nodiscard]] int mode_count() const { return length(decay); }
  [[nodiscard]] int control_count() const { return static_cast<int>(gain.cols()); }

  [[nodiscard]] Matrix response(const Matrix& controls) const;
  /// The transpose of `response`.
  [[nodiscard]] Matrix adjoint(const Matrix& forces) const;
  /// The observed norm in space and time, with the final weight.
  [[nodiscard]] double squared_norm(const Matrix& states) const;
  /// Twice the quadratic part of the objective.
  [[nodiscard]] double energy(const Matrix& controls) const;
  /// That quadratic part, with the controls and the objective in these units.
  [[nodiscard]] Stages stages(const Vector& control_units, double objective_unit) const;

  TimeGrid time;
  ObjectiveWeights weights;
  /// The inner products in time of states and of controls.
  SparseMatrix state_product;
  SparseMatrix control_product;
  /// The modes in the projection's basis.
  Matrix modes;
  Vector decay;
  Matrix gain;
  Matrix observed_mass;

  /// Half the squared distance from the target is squared_norm(z) / 2 - <z, pull> + constant.
  /// Both are set by `aim`.
  Matrix pull;
  double constant = 0;
  void aim(const Projection& projection, const HeatSettings& settings);
  [[nodiscard]] double objective(const Matrix& controls) const;
  /// The size that an error of the objective is measured against: the objective itself, unless it
  /// is so tiny beside its own terms that it is mostly their rounding.
  [[nodiscard]] double error_scale(const Matrix& controls) const;
};

}  // namespace orcon
