#pragma once

#include "reduce/modes.h"

namespace orcon::reduce {

/// The terms of the objective that the target brings.
struct TargetTerms {
  /// The objective falls by its product with each step's (z, a, b), as in IntervalMap.
  Matrix pull;
  double constant = 0;
  /// The same for the modes at the end time.
  Vector end_pull;
  double end_constant = 0;
};

/// On another grid than the target's own, only the target's values at its nodes count.
[[nodiscard]] TargetTerms target_terms(const ProjectedTarget& target, const Modes& modes,
                                       const Scenario& scenario, const TimeGrid& grid,
                                       Scheme scheme);

}  // namespace orcon::reduce
