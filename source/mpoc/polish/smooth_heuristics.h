#pragma once

#include "mpoc/polish/smooth_search.h"

/// The heuristics of a search over the branches of any smooth problem. Each ends when it has
/// nothing left to try, or at the search's work limit.
namespace orcon::mpoc {

/// Reaches a branch from a point that nearly has one.
void reach_nearest_branch(SmoothSearch& search, const Vector& x);
/// Starts anew from the search's start, with light and heavy penalties.
void follow_penalties(SmoothSearch& search);
/// Branches depth first on violated pairs. Local minima serve as bounds, so nothing is proven.
void descend_tree(SmoothSearch& search);
/// Releases one enforced side at a time, and then two.
void flip_sides(SmoothSearch& search);
/// Starts anew from points that are scattered around the best one, the same in every run.
void restart_nearby(SmoothSearch& search);
/// Solves again from beside the best point, for as long as that may be a saddle and lower points
/// turn up.
void leave_saddles(SmoothSearch& search);

}  // namespace orcon::mpoc
