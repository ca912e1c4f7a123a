#pragma once

#include <utility>
#include <vector>

#include "core/algebra.h"

namespace orcon {

/// A variable without cost, as its coefficient in each inequality that holds it.
using Slack = std::vector<std::pair<int, double>>;

/// Which inequalities must hold: all of `enforced`, and one of each pair.
struct Logic {
  std::vector<int> enforced;
  std::vector<OrPair> pairs;
  /// For each inequality, another that may be enforced with it, or -1. Empty if there are none.
  std::vector<int> implied;
  std::vector<Slack> slacks;
};

/// The constraint of a problem that a row of its standard form is `factor` times.
struct Origin {
  enum class Kind { variable, row, pair_side };
  Kind kind = Kind::row;
  int index = 0;
  double factor = 1;
};

/// Minimise d'Hd/2 + c'd + constant subject to Ed = targets and, as the logic says, rows of
/// Ad <= limits. The rows of E and A have length 1 or 0.
struct StandardForm {
  SparseMatrix hessian;
  Vector linear;
  double constant = 0;
  RowMatrix equalities;
  Vector targets;
  RowMatrix inequalities;
  Vector limits;
  Logic logic;
  std::vector<Origin> equality_origins;
  std::vector<Origin> inequality_origins;
  /// As in Level.
  int variables_per_stage = 0;

  [[nodiscard]] double objective(const Vector& d) const {
    return constant + d.dot(hessian * d / 2 + linear);
  }
  [[nodiscard]] Vector violations(const Vector& d) const { return inequalities * d - limits; }
};

/// The model of a problem in the step d from x, with linearised rows and the given Hessian.
[[nodiscard]] StandardForm linearize(const Problem& problem, const Vector& x,
                                     const SparseMatrix& hessian);

/// A quadratic problem itself.
[[nodiscard]] StandardForm standard_form(const Problem& problem);

/// For each pair, its row with the smaller value.
[[nodiscard]] std::vector<int> nearer_sides(const std::vector<OrPair>& pairs, const Vector& values);

/// The two lists as one, sorted and without repeats.
[[nodiscard]] std::vector<int> united(std::vector<int> rows, const std::vector<int>& more);

}  // namespace orcon
