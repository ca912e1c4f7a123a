#pragma once

#include "core/scaling.h"

namespace orcon {

/// The largest max(0, min(G, H)) over the pairs, given the values of all rows.
[[nodiscard]] double or_violation(const Structure& structure, const Vector& rows);

/// The largest violation of the limits of variables and rows.
[[nodiscard]] double constraint_violation(const Structure& structure, const Vector& x,
                                          const Vector& rows);

/// Whether the unscaled x meets every constraint within the tolerance. The tolerance shrinks for a
/// row with a tiny unit, and is never below a row's rounding error.
[[nodiscard]] bool is_feasible(const ScaledProblem& problem, const Vector& x, double tolerance);

}  // namespace orcon
