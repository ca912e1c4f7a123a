#pragma once

#include <cstdint>
#include <optional>

#include "core/budget.h"
#include "mip/exact/pivoting.h"

namespace orcon::mip {

struct ExactResult {
  enum class Verdict { open, optimal, infeasible, unbounded };
  Verdict verdict = Verdict::open;
  /// The best point, rounded, if one was found. The objective is that of the point before rounding.
  Vector x;
  double objective = infinity;
  double lower_bound = -infinity;
  std::int64_t nodes = 0;
};

/// Searches all branches in rational numbers, beginning with the one nearest to the hint, until the
/// work is spent. It shares no arithmetic with the other solvers. The verdict stays open if the
/// objective is not convex.
[[nodiscard]] ExactResult solve_exactly(const ExactProgram& program, const Vector& hint,
                                        double work, Budget& budget);

/// Nothing if the work is not enough to tell.
[[nodiscard]] std::optional<Curvature> exact_curvature(const ExactProgram& program, double work);

/// Whether x meets the rules, up to the rounding of its entries and of the rows' numbers.
[[nodiscard]] bool holds_to_rounding(const ExactProgram& program, const Vector& x);

}  // namespace orcon::mip
