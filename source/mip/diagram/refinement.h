#pragma once

#include "mip/search.h"

namespace orcon::mip {

/// For finitely many paths: builds ever wider merged diagrams for the bound, and follows each for a
/// better point. It ends when the gap has closed, or the next would take the budget beyond
/// `work_limit` or need too much memory. `report` hears of the nodes so far after each.
void refine_diagrams(Search& search, double relative_gap, const std::function<double()>& work_limit,
                     const std::function<void(double nodes)>& report = {});

}  // namespace orcon::mip
