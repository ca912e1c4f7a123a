#pragma once

#include <orcon/result.h>

#include "core/budget.h"
#include "mpoc/scaling.h"

namespace orcon::mpoc {

struct StationarityTolerances {
  /// A constraint is active within this distance, in scaled variables.
  double activity = 1e-8;
  double residual = 1e-6;
};

/// How a problem's variables are ordered.
enum class Ordering {
  any,
  /// Which is a good order of elimination.
  by_stage,
  /// By stage, and then readings that only seem free, so the qualifications cannot be checked.
  readings_last
};

/// Classifies the unscaled, feasible point x from its gradients alone. Multipliers are searched
/// for, so they need not be unique; they are returned in the user's units.
[[nodiscard]] StationarityReport classify(const ScaledProblem& problem, const Vector& x,
                                          const StationarityTolerances& tolerances, Budget& budget,
                                          Ordering ordering = Ordering::any);

}  // namespace orcon::mpoc
