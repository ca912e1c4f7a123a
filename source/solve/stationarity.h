#pragma once

#include <orcon/result.h>

#include "core/budget.h"
#include "core/scaling.h"

namespace orcon {

struct StationarityTolerances {
  /// A constraint is active within this distance, in scaled variables.
  double activity = 1e-8;
  double residual = 1e-6;
};

/// Classifies the unscaled, feasible point x from its gradients alone. Multipliers are searched
/// for, so they need not be unique; they are returned in the user's units. `banded` says that the
/// variables are in a good order of elimination.
[[nodiscard]] StationarityReport classify(const ScaledProblem& problem, const Vector& x,
                                          const StationarityTolerances& tolerances, Budget& budget,
                                          bool banded = false);

}  // namespace orcon
