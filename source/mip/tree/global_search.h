#pragma once

#include <cstdint>
#include <functional>
#include <limits>

#include "mip/tree/dual_relaxation.h"
#include "mip/tree/valid_forms.h"

namespace orcon::mip {

struct SearchState {
  /// Its value is -infinity if the problem is unbounded.
  Incumbent incumbent;
  double lower_bound = -infinity;
  std::int64_t nodes = 0;
};

struct SearchSettings {
  Gap gap;
  /// The nodes of each of the search's few phases.
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  /// What the budget may have spent when the search ends. Only for a team of one.
  double work_limit = infinity;
  bool use_hull = true;
  bool use_decomposition = true;
  std::vector<ValidForm> valid_forms;
  std::function<void(const SearchState&)> report;
};

/// Searches all branches of a dual model. A short plain search comes first; if that does not
/// finish, a decomposition into blocks, a reweighted objective and convex hulls are used where they
/// apply.
[[nodiscard]] SearchState search_globally(DualModel& model, const Logic& logic,
                                          const Incumbent& incumbent,
                                          const SearchSettings& settings, const Team& team,
                                          Budget& budget);

}  // namespace orcon::mip
