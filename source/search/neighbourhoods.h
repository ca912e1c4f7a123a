#pragma once

#include <vector>

#include "convex/convex_solver.h"

namespace orcon {

/// Places where a better branch is likely, at a feasible point of a convex problem.
struct Neighbourhoods {
  /// Groups of pairs whose sides are worth choosing anew, one group at a time.
  std::vector<std::vector<int>> pair_groups;
  /// Active rows far from those pairs, which may be taken as equalities meanwhile.
  std::vector<int> held;
};

/// For a problem in time, the pairs around each end of a run of active rows, in batches of several
/// ends. Otherwise the pairs that look cheapest to flip, from either side, which allows swaps.
[[nodiscard]] std::vector<Neighbourhoods> find_neighbourhoods(const StandardForm& form,
                                                              const std::vector<int>& sides,
                                                              const ConvexSolution& solution);

}  // namespace orcon
