#pragma once

#include "mpoc/solve/solving.h"

/// The steps of a solve. Each does nothing where it does not apply.
namespace orcon::mpoc {

/// Follows the method's relaxed problems with Ipopt. For a search that can do without them, it does
/// so only if they are small.
void relax_pairs(Solving& solving);
/// If the branch nearest to the relaxed point of a convex problem is infeasible, as it mostly is in
/// an equilibrium, moves that point to a feasible one.
void reach_branch(Solving& solving);
/// Searches the branches of a convex quadratic problem, from grid to grid.
void search_disjunctions(Solving& solving);
/// Searches in rational numbers, if the problem is small or what was found is in doubt.
void check_exactly(Solving& solving);
/// Solves the point's branch anew, and looks for a better one if its value has moved.
void adjust_branch(Solving& solving);
/// Raises the lower bound with a little work, which may find a better point too.
void bound_optimum(Solving& solving);
/// Polishes any other problem with Ipopt.
void polish_smoothly(Solving& solving);
/// Gives the best point to all members of the team. They solve alike, unless a stop caught them at
/// different places.
void agree(Solving& solving);
void prove_optimum(Solving& solving);
/// Takes up a proof that double precision has left open or in doubt.
void prove_exactly(Solving& solving);
/// Measures and classifies the point at hand, for the judge.
void gather_evidence(Solving& solving);

}  // namespace orcon::mpoc
