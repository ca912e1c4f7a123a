#pragma once

#include "search/search.h"

namespace orcon {

/// Searches all branches once more, and solves each node in its variables instead of through W. A
/// node costs far more, but an objective that is nearly flat in some directions does it no harm. It
/// ends when the budget has spent the work limit.
[[nodiscard]] SearchState search_carefully(const ChoiceProgram& program, const Incumbent& incumbent,
                                           const SearchSettings& settings, Budget& budget);

/// Whether these sides are proven to contradict the limits, by the search for the point nearest to
/// zero, in which the objective plays no part.
[[nodiscard]] bool contradict(const ChoiceProgram& program, const Pick& sides, Budget& budget);

}  // namespace orcon
