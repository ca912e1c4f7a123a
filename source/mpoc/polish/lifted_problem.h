#pragma once

#include <optional>
#include <vector>

#include "mpoc/extended_problem.h"
#include "mpoc/polish/repeats.h"

namespace orcon::mpoc {

/// The same problem with a single variable in each side of a pair, so that a branch differs from
/// another in bounds alone, and a function of a pair has three second derivatives at most.
///
/// A row that repeats a variable or another row passes its limits on to that. A row that a side
/// then depends on becomes an equation for a new variable. New variables and the sides follow the
/// original variables and rows. It refers to the original.
class LiftedProblem final : public ExtendedProblem {
 public:
  /// factor (x[variable] - limit), which stands for a row of the original.
  struct PairSide {
    int original_row = 0;
    int variable = 0;
    double factor = 1;
    double limit = 0;

    [[nodiscard]] double at(const Vector& x) const { return factor * (x[variable] - limit); }
  };

  /// Repeats are judged around x.
  LiftedProblem(const Problem& original, const Vector& x);

  [[nodiscard]] const PairSide& side(int row) const { return sides_[row - original_rows_]; }
  /// The bounds with which these sides hold. They may cross.
  [[nodiscard]] Bounds bounds_with(const std::vector<int>& enforced) const;
  [[nodiscard]] Vector lifted(const Vector& x) const;

  [[nodiscard]] Vector rows(const Vector& x) const override;
  [[nodiscard]] Vector jacobian(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

 private:
  void pass_on_limits(const std::vector<Repeat>& repeats);
  void lift_pairs(const std::vector<Repeat>& repeats);

  int original_rows_;
  /// The row that each new variable stands for.
  std::vector<int> lifted_rows_;
  std::vector<PairSide> sides_;
  /// Those of a quadratic problem are evaluated once.
  std::optional<Vector> constant_jacobian_;
  std::optional<Vector> constant_hessian_;
};

}  // namespace orcon::mpoc
