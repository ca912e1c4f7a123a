#pragma once

#include "mip/heuristics.h"
#include "mip/linear/linear_model.h"

/// What a search does on a linear model, beside its listed heuristics.
namespace orcon::mip {

/// Whether the problem has prices or rows beyond a stage, and is small or mixes relays with
/// continuous variables. Otherwise the other heuristics do better, once there is a feasible point.
[[nodiscard]] bool suits_linear_model(const Search& search);

/// Whether the search has no point yet, or suits that model and may have much to gain.
[[nodiscard]] bool wants_linear_model(const Search& search);
/// The same for a point of another origin. One from a beam of exact paths is hard to beat so.
[[nodiscard]] bool wants_linear_start(const Search& search);

/// Searches all branches of that model with the whole team, until no node is open or `stop` says so
/// on any member. It leaves open what the tangents miss of the objective.
SearchState search_linear_tree(Search& search, double relative_gap, const Team& team,
                               const std::function<bool()>& stop,
                               const std::function<void(const SearchState&)>& report = {});

/// Moves the search's near miss until it is feasible.
void repair_near_miss(Search& search);

}  // namespace orcon::mip
