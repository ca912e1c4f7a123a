#pragma once

#include <functional>
#include <vector>

#include "core/budget.h"
#include "mpoc/formulation.h"

namespace orcon::mpoc {

/// Whether a convex quadratic formulation is proven to have no feasible point, either without its
/// disjunctions or, if it `may_branch`, by a short search.
[[nodiscard]] bool is_contradictory(const Formulation& formulation, bool may_branch,
                                    Budget& budget);

/// Of `count` constraints that conflict, a subset that still does. If `conflict` is never false for
/// want of a proof, none of them can be spared.
[[nodiscard]] std::vector<int> smallest_conflict(
    int count, const std::function<bool(const std::vector<int>&)>& conflict);

}  // namespace orcon::mpoc
