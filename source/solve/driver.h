#pragma once

#include <orcon/solve.h>

#include "core/instance.h"
#include "core/team.h"

namespace orcon {

/// How much the polish may do.
enum class Effort {
  /// Flips and swaps near the method's own result, as a comparison of methods needs.
  local,
  /// Also coarse levels and a short search of all branches.
  thorough
};

/// Relaxes, polishes, proves and classifies. `start` holds the visible variables, or nothing.
/// All members of the team get the same result.
[[nodiscard]] Result solve(const Instance& instance, const Vector& start, const Options& options,
                           const Monitor& monitor, const Team& team,
                           Effort effort = Effort::thorough);

/// The result for the point x that an earlier solve from `start` returned with these options. If
/// they ask for a proof, the point is its first incumbent.
[[nodiscard]] Result conclude(const Instance& instance, const Vector& start, const Vector& x,
                              const Options& options, const Monitor& monitor, const Team& team);

/// Whether a solve with these options and this start would begin on coarse levels.
[[nodiscard]] inline bool wants_coarse_levels(const Options& options, const Vector& start) {
  return options.polish && options.schedule == Schedule::automatic && start.size() == 0;
}

/// Whether the problem has a convex quadratic objective and linear rows.
[[nodiscard]] bool is_provable(const Level& level);

}  // namespace orcon
