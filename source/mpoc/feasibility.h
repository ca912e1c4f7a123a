#pragma once

#include "mpoc/scaling.h"

namespace orcon::mpoc {

/// The largest max(0, min(G, H)) over the pairs, given the values of all rows.
[[nodiscard]] double or_violation(const Structure& structure, const Vector& rows);

/// The largest violation of the limits of variables and rows.
[[nodiscard]] double constraint_violation(const Structure& structure, const Vector& x,
                                          const Vector& rows);

[[nodiscard]] inline bool has_contradictory_limits(const Structure& structure) {
  return cross(structure.variables) || cross(structure.rows);
}

/// The larger of the two at x.
[[nodiscard]] double infeasibility(const Problem& problem, const Vector& x);

/// Whether the unscaled x meets every constraint within the tolerance. The tolerance shrinks for a
/// row with a tiny unit, and is never below a row's rounding error.
[[nodiscard]] bool is_feasible(const ScaledProblem& problem, const Vector& x, double tolerance);

/// A scaled point with a larger entry is what is left of iterates that diverged.
inline constexpr double diverged_size = 1e12;

/// Whether a feasible point lies so far out, with the objective still falling, that a solver can
/// only have stopped there because the slope or the floating-point range ran out. Both points are
/// scaled. A point `is_minimum` if it solves its branch.
[[nodiscard]] bool keeps_falling(const ScaledProblem& problem, const Vector& x, const Vector& start,
                                 double tolerance, bool is_minimum);

}  // namespace orcon::mpoc
