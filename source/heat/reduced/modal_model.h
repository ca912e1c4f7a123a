#pragma once

#include <algorithm>

#include "convex/stages.h"
#include "heat/reduced/modes.h"

namespace orcon {

/// A reduced model on a time grid. Functions of time have a column for each node. It refers to the
/// settings, and leaves out prices and penalties.
///
/// The objective is that of `stages`, minus the products of `pull` with each step's
/// u = (z[k], w[k], w[k+1]) and of `end_pull` with the last modes, plus `constant`. The last value
/// of a control that holds has no effect, so a cost ties it to the one before.
class ModalModel {
 public:
  /// On the first `size` basis vectors and a grid with `steps` steps.
  ModalModel(const Projection& projection, int size, const HeatSettings& settings, int steps,
             Scheme scheme);

  [[nodiscard]] int mode_count() const { return modes.count(); }
  [[nodiscard]] int control_count() const { return stages.controls(); }

  [[nodiscard]] Matrix response(const Matrix& controls) const;
  /// The modes at a share of a step, as a matrix in its u.
  [[nodiscard]] Matrix map_at(double share) const;
  /// The response in the projection's basis, at times that are given in steps.
  [[nodiscard]] Matrix coordinates(const Matrix& controls,
                                   const std::vector<double>& positions) const;
  /// The objective's gradient at zero controls, negated.
  [[nodiscard]] Matrix descent() const;
  /// Twice the quadratic part of the objective.
  [[nodiscard]] double energy(const Matrix& controls) const;

  [[nodiscard]] double objective(const Matrix& controls) const;
  /// Its term at the end time.
  [[nodiscard]] double final_cost(const Matrix& controls) const;
  /// An objective below this is so tiny beside its own terms that it is mostly their rounding.
  [[nodiscard]] double negligible_objective(const Matrix& controls) const {
    return 1e-5 * constant + 1e-7 * energy(controls);
  }
  /// The size that an error of the objective is measured against.
  [[nodiscard]] double error_scale(const Matrix& controls) const {
    return std::max(objective(controls), negligible_objective(controls));
  }

  TimeGrid time;
  Modes modes;
  Stages stages;
  Matrix pull;
  Vector end_pull;
  double constant = 0;

 private:
  /// The u of each step, and one more column whose head is the last modes and controls.
  [[nodiscard]] Matrix steps_of(const Matrix& controls) const;
  [[nodiscard]] double energy_of(const Matrix& steps) const;

  const HeatSettings& settings_;
  Scheme scheme_;
  double final_weight_;
  double end_constant_ = 0;
};

/// The modes at the nodes, from rest, when a step gives decay z + gain (w[k], w[k+1]).
[[nodiscard]] Matrix modal_response(const Vector& decay, const Matrix& gain,
                                    const Matrix& controls);

/// Turns the last columns of a matrix from (a, b), the controls at both ends of a step, into
/// (w[k], w[k+1]).
[[nodiscard]] Matrix with_held_controls(Matrix matrix, const HeatSettings& settings);

}  // namespace orcon
