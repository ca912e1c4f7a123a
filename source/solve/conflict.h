#pragma once

#include <functional>
#include <vector>

#include "core/budget.h"
#include "core/instance.h"

namespace orcon {

/// Whether a short search proves that a convex quadratic level has no feasible point.
[[nodiscard]] bool is_contradictory(const Level& level, Budget& budget);

/// Of `count` constraints that conflict, a subset that still does. If `conflict` is never false for
/// want of a proof, none of them can be spared.
[[nodiscard]] std::vector<int> smallest_conflict(
    int count, const std::function<bool(const std::vector<int>&)>& conflict);

}  // namespace orcon
