#pragma once

#include "mip/heuristics.h"

/// What a search with relays has beside its listed heuristics.
namespace orcon::mip {

/// Follows ever wider beams of paths, until one has a feasible point.
void find_any_path(Search& search);
/// For a point that was found on a slightly different model, and breaks a limit of this one:
/// decides anew around the stages at which it does.
void repair_path(Search& search, const Vector& x);
[[nodiscard]] bool suits_annealing(const DisjunctiveQp& program);

/// As `prove`, for finitely many paths.
SearchState prove_by_paths(Search& search, double relative_gap, const Team& team,
                           const std::function<void(const SearchState&)>& report);

}  // namespace orcon::mip
