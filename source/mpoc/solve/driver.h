#pragma once

#include <orcon/solve.h>

#include "core/team.h"
#include "mpoc/formulation.h"
#include "mpoc/judge.h"

namespace orcon::mpoc {

/// How much the polish may do.
enum class Scope {
  /// Flips and swaps near the method's own result, as a comparison of methods needs.
  local,
  /// Coarse grids, and every heuristic.
  thorough
};

/// Relaxes, searches, proves and judges. `start` holds the visible variables, or nothing.
/// All members of the team get the same result.
[[nodiscard]] Plan solve(const Instance& instance, const Vector& start, const Options& options,
                         const Monitor& monitor, const Team& team, Scope scope = Scope::thorough);

/// The result for the point x that an earlier solve from `start` returned with these options. If
/// they ask for a proof, the point is its first incumbent.
[[nodiscard]] Plan conclude(const Instance& instance, const Vector& start, const Vector& x,
                            const Options& options, const Monitor& monitor, const Team& team);

/// Carries the result for a rougher model of a convex problem over to this one. With a local scope
/// it keeps its branch, if that is feasible, and leaves the stationarity to `conclude`.
[[nodiscard]] Plan readjust(const Instance& instance, const Plan& earlier, const Options& options,
                            const Monitor& monitor, const Team& team,
                            Scope scope = Scope::thorough);

/// The earlier result for this problem with a lower bound, if it has one, and without its
/// stationarity. Its point is another if that has turned out clearly better.
[[nodiscard]] Plan with_bound(const Instance& instance, const Plan& earlier, Options options,
                              const Monitor& monitor, const Team& team);

/// Whether a solve with these options leaves the result to the search, and not to the method.
[[nodiscard]] inline bool relies_on_search(const Options& options) {
  return options.polish && options.schedule == Schedule::automatic;
}

/// Whether the problem has a convex quadratic objective and linear rows.
[[nodiscard]] bool is_provable(const Formulation& formulation);

}  // namespace orcon::mpoc
