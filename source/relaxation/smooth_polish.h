#pragma once

#include <functional>
#include <optional>

#include "core/scaling.h"
#include "relaxation/ipopt_adapter.h"

namespace orcon {

struct PolishedPoint {
  /// Scaled. Absent if no feasible point was found.
  std::optional<Vector> x;
  bool unbounded = false;
};

/// Fixes the branches that are nearest to the scaled point x and solves that smooth problem to
/// rounding, then flips branches while that lowers the objective. With a `second_start`, a short
/// tree search from there follows. It suits any problem, and each trial costs an Ipopt solve.
[[nodiscard]] PolishedPoint polish_smooth(const ScaledProblem& problem, const Vector& x,
                                          const std::optional<Vector>& second_start,
                                          NlpSolver& solver, const std::function<bool()>& stop);

}  // namespace orcon
