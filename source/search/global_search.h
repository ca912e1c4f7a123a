#pragma once

#include <cstdint>
#include <functional>
#include <limits>

#include "search/tree_search.h"

namespace orcon {

struct SearchState {
  /// Its value is -infinity if the problem is unbounded.
  Incumbent incumbent;
  double lower_bound = -infinity;
  std::int64_t nodes = 0;
};

struct SearchSettings {
  Gap gap;
  /// The budget of each of the search's few phases.
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  bool use_hull = true;
  bool use_decomposition = true;
  std::function<bool()> stop = [] { return false; };
  std::function<void(const SearchState&)> report;
};

/// Searches all branches of a dual model. A short plain search comes first; if that does not
/// finish, a decomposition into blocks and the pairs' convex hulls are used where they apply.
[[nodiscard]] SearchState search_globally(DualModel& model, const Logic& logic,
                                          const Incumbent& incumbent,
                                          const SearchSettings& settings, const Team& team);

}  // namespace orcon
