#pragma once

#include <vector>

#include "mpoc/formulation.h"

namespace orcon::mpoc {

/// Minimise the squared distance to the targets, with no entry inside the gap and a sum of entries
/// of at most the budget.
struct GapDomain {
  std::vector<double> targets;
  double gap_from = 0;
  double gap_to = 1;
  double budget = infinity;
};

[[nodiscard]] Instance make_gap_domain(const GapDomain& settings);

}  // namespace orcon::mpoc
