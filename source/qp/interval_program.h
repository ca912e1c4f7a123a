#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/budget.h"
#include "qp/hessian.h"
#include "qp/qp_result.h"

namespace orcon::qp {

/// Minimise x'Hx/2 + linear'x with each row's value in an interval, which may be a point. Rows have
/// length 1. Its solvers change many active rows at once, so their cost is a few factorisations
/// however many are active.
struct IntervalProgram {
  std::shared_ptr<const Hessian> hessian;
  Vector linear;
  RowMatrix rows;
  Bounds limits;

  [[nodiscard]] bool is_pinned(int row) const { return limits.lower[row] == limits.upper[row]; }
  /// Whether the row lies within a stage, so that fixing it costs nothing.
  [[nodiscard]] bool is_local(int row) const {
    return hessian->extent_of(rows, row) == Hessian::Extent::stage;
  }
  [[nodiscard]] Vector values(const Vector& x) const { return rows * hessian->extended(x); }
  [[nodiscard]] Vector force(const Vector& multipliers) const {
    return hessian->pulled_back(rows.transpose() * multipliers);
  }

  /// Whether the rows with these multipliers cannot hold within the variables' bounds, beyond
  /// rounding. H plays no part. A variable without a bound is taken to stay within `reach`.
  [[nodiscard]] bool is_refuted_by(Vector multipliers, double reach = infinity) const;
};

/// A little curvature for each variable, as a share of its own, that makes H definite.
[[nodiscard]] SparseMatrix ridge(const Hessian& hessian, double share);

/// Mehrotra's interior-point method. The multipliers of inactive rows are returned as
/// zero.
[[nodiscard]] QpResult solve_from_inside(const IntervalProgram& program, Budget& budget);

/// By exchanging all wrong active rows at once, from the guess if it has a point and that works,
/// and otherwise from inside first.
[[nodiscard]] QpResult solve(const IntervalProgram& program, const QpResult& guess, Budget& budget);

}  // namespace orcon::qp
