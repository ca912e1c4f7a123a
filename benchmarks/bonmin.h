#pragma once

#include <orcon/problem.h>

namespace orcon::job {

struct BonminResult {
  bool proven = false;
  double objective = infinity;
  double lower_bound = -infinity;
};

/// Runs Bonmin's branch and bound on a quadratic problem without pairs, whose last variables are
/// binary.
[[nodiscard]] BonminResult solve_with_bonmin(const Problem& problem, int binaries,
                                             double time_limit);

}  // namespace orcon::job
