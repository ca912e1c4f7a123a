#pragma once

#include <functional>

#include "core/budget.h"
#include "mpoc/relaxation/ipopt_adapter.h"
#include "mpoc/scaling.h"

namespace orcon::mpoc {

struct PolishedPoint {
  /// Scaled. Empty if no feasible point was found.
  Vector x;
  /// False for a point from which the objective keeps falling.
  bool is_minimum = false;
};

struct PolishSettings {
  enum class Extent {
    /// Only a feasible point near the given one.
    first_point,
    /// Also the branches around it.
    local,
    /// Also other starts and a tree.
    thorough
  };
  Extent extent = Extent::thorough;
  double effort = 1;
  /// May be empty.
  std::function<void(const SearchStep&)> report;
};

/// Reaches a branch from the scaled point x and solves that smooth problem to rounding, then looks
/// for better branches within a fixed amount of work. It suits any problem.
[[nodiscard]] PolishedPoint polish_smooth(const ScaledProblem& problem, const Vector& x,
                                          const Vector& start, const PolishSettings& settings,
                                          NlpSolver& solver, Budget& budget);

}  // namespace orcon::mpoc
