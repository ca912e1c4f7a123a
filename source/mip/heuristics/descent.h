#pragma once

#include <functional>

#include "mip/heuristics/replanner.h"
#include "mip/search.h"

namespace orcon::mip {

/// How many stages a window has, and how many paths its beam keeps.
struct Window {
  int stages = 0;
  int width = 0;
  /// Whether it looks inside a run of like stages too, and not only at its ends.
  bool splits_runs = false;
};

/// It takes in a switch or two with their surroundings, and does most of the work cheaply.
inline constexpr Window short_window{8, 16};

/// Lets `change` work on a copy of a point, and returns the exact minimum of the branch that it
/// ends on. The search keeps that if it is the best.
BranchPoint replanned(Search& search, BranchPoint start,
                      const std::function<void(Replanner&)>& change);

/// The least gain that is worth a change of the branch.
[[nodiscard]] double least_gain(const Search& search);

/// Sweeps windows that overlap by half over the stages from `first` to before `last`, and on from
/// there wherever one gains, until none does.
void descend(Replanner& planner, const Search& search, Window window, int first, int last);

/// Takes over another point's picks in each stretch of time where they are better.
void splice(Replanner& planner, const Search& search, const Branch& other);

}  // namespace orcon::mip
