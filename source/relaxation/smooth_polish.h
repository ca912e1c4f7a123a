#pragma once

#include "core/budget.h"
#include "core/scaling.h"
#include "relaxation/ipopt_adapter.h"

namespace orcon {

struct PolishedPoint {
  /// Scaled. Empty if no feasible point was found.
  Vector x;
  /// False for a point from which the objective keeps falling.
  bool is_settled = false;
};

/// Fixes the branches that are nearest to the scaled point x and solves that smooth problem to
/// rounding, then flips branches while that lowers the objective. If it is `thorough`, a short
/// tree search from the scaled start follows. It suits any problem, and each trial costs an Ipopt
/// solve.
[[nodiscard]] PolishedPoint polish_smooth(const ScaledProblem& problem, const Vector& x,
                                          const Vector& start, bool thorough, NlpSolver& solver,
                                          Budget& budget);

}  // namespace orcon
