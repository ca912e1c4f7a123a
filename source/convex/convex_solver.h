#pragma once

#include <vector>

#include "convex/standard_form.h"
#include "core/budget.h"

namespace orcon {

struct ConvexSolution {
  enum class Outcome { solved, infeasible, unbounded, failed };
  Outcome outcome = Outcome::failed;
  Vector x;
  double objective = infinity;
  /// Of all inequalities.
  Vector multipliers;
  Vector equality_multipliers;

  [[nodiscard]] bool solved() const { return outcome == Outcome::solved; }
  /// The inequalities with a positive multiplier.
  [[nodiscard]] std::vector<int> active() const;
};

/// Solves a standard form to rounding, with the `enforced` inequalities in place of its logic.
/// With a good `guess` of the active ones, the cost is that of a few factorisations.
[[nodiscard]] ConvexSolution solve_convex(const StandardForm& form,
                                          const std::vector<int>& enforced, std::vector<int> guess,
                                          Budget& budget);

}  // namespace orcon
