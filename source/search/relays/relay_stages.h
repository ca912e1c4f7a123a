#pragma once

#include "search/stages.h"

/// The stages of a search with relays, and its proof.
namespace orcon {

/// Solves the problem without its choices, which gives a bound, and looks for rules that conflict.
void relax_relays(Search& search);
/// Follows ever wider beams of paths.
void follow_path_beams(Search& search);
/// The same, until one has a feasible point.
void find_any_path(Search& search);
/// For a point that was found on a slightly different model, and breaks a limit of this one:
/// decides anew around the stages at which it does.
void repair_path(Search& search, const Vector& x);
/// Without continuous variables or prices: moves whole runs at random.
void anneal_runs(Search& search);
[[nodiscard]] bool suits_annealing(const ChoiceProgram& program);
/// With continuous variables: moves, removes and adds runs, while the other variables adapt.
void move_runs(Search& search);
/// With continuous variables: the usual stages, with each relay on and off as at the best point.
void search_between_switches(Search& search);
/// A short tree if there are continuous variables, and a longer one if no point is known.
void search_relay_tree(Search& search);

/// Each does as `prove` does. The first is for finitely many paths.
SearchState prove_by_paths(Search& search, double relative_gap, const Team& team,
                           const std::function<void(const SearchState&)>& report);
SearchState prove_by_relay_tree(Search& search, double relative_gap, const Team& team,
                                const std::function<void(const SearchState&)>& report);

/// Gives the best point of any member to all. All members call it together.
void share_best(Search& search, const Team& team);

}  // namespace orcon
