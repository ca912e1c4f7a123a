#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "convex/hessian.h"
#include "core/budget.h"

namespace orcon {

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

struct IntervalSolution {
  /// Empty if the multipliers show that there seems to be no feasible point.
  Vector x;
  /// Positive at an upper limit and negative at a lower one.
  Vector multipliers;
};

/// A little curvature for each variable, as a share of its own, that makes H definite.
[[nodiscard]] SparseMatrix ridge(const Hessian& hessian, double share);

/// Mehrotra's interior-point method. The multipliers of inactive rows are returned as
/// zero. Nothing if it does not converge.
[[nodiscard]] std::optional<IntervalSolution> solve_from_inside(const IntervalProgram& program,
                                                                Budget& budget);

/// The primal-dual active-set method: holds the rows that have a multiplier in the guess, and
/// exchanges all wrong ones at once. It is exact, but gives up unless the guess is near.
[[nodiscard]] std::optional<IntervalSolution> solve_by_exchange(const IntervalProgram& program,
                                                                IntervalSolution guess,
                                                                Budget& budget);

/// By exchange from the guess, if there is one and that works, and otherwise from inside first.
[[nodiscard]] std::optional<IntervalSolution> solve(const IntervalProgram& program,
                                                    const std::optional<IntervalSolution>& guess,
                                                    Budget& budget);

}  // namespace orcon
