#pragma once

#include <memory>
#include <vector>

#include "qp/hessian.h"

namespace orcon::qp {

/// Minimise d'Hd/2 + c'd + constant subject to Ed = targets and, some rows of
/// Ad <= limits. The rows of E and A have length 1 or 0.
struct StandardForm {
  std::shared_ptr<const Hessian> hessian;
  Vector linear;
  double constant = 0;
  RowMatrix equalities;
  Vector targets;
  RowMatrix inequalities;
  Vector limits;
  /// The inequalities that hold whichever others do.
  std::vector<int> enforced;

  /// Whether the objective is known to have a lower bound, so that a ray can only be rounding.
  bool is_bounded = false;

  [[nodiscard]] double objective(const Vector& d) const {
    return constant + d.dot(hessian->times(d) / 2 + linear);
  }
  [[nodiscard]] Vector violations(const Vector& d) const {
    return inequalities * hessian->extended(d) - limits;
  }
  /// The variable that an inequality bounds, or -1 if it is no simple bound.
  [[nodiscard]] int bounded_by(int row) const {
    if (inequalities.row(row).nonZeros() != 1) return -1;
    const auto column = static_cast<int>(RowMatrix::InnerIterator(inequalities, row).index());
    return column < length(linear) ? column : -1;
  }
  /// Those of the inequalities that lie within a stage, which cost nothing to hold.
  [[nodiscard]] std::vector<int> local_among(std::vector<int> rows) const;
};

/// The constraint of a problem that a row of its standard form is `factor` times.
struct Origin {
  enum class Kind { variable, row, pair_side };
  Kind kind = Kind::row;
  int index = 0;
  double factor = 1;
};

/// A standard form that keeps a problem's constraints apart.
struct Linearization : StandardForm {
  std::vector<OrPair> pairs;
  std::vector<Origin> equality_origins;
  std::vector<Origin> inequality_origins;
};

/// The model of a problem in the step d from x, with linearised rows and the given Hessian.
[[nodiscard]] Linearization linearize(const Problem& problem, const Vector& x,
                                      std::shared_ptr<const Hessian> hessian);

/// For each pair, its row with the smaller value.
[[nodiscard]] std::vector<int> nearer_sides(const std::vector<OrPair>& pairs, const Vector& values);

}  // namespace orcon::qp
