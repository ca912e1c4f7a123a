#pragma once

#include <orcon/problem.h>

namespace orcon {

struct BigMResult {
  bool proven = false;
  double objective = infinity;
  double lower_bound = -infinity;
};

/// Solves a quadratic problem with Bonmin's branch and bound. Each pair gets a binary b and the
/// rows G <= M b and H <= M (1 - b).
[[nodiscard]] BigMResult solve_with_big_m(const Problem& problem, double big_m, double time_limit);

}  // namespace orcon
