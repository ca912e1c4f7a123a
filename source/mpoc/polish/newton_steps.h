#pragma once

#include <vector>

#include "core/budget.h"
#include "mpoc/relaxation/ipopt_adapter.h"

namespace orcon::mpoc {

/// An interior-point solution stays a little off its constraints. A few steps of sequential
/// quadratic programming put it on them. `sides` has the enforced row of each pair.
[[nodiscard]] Vector after_newton_steps(const Problem& problem, const std::vector<int>& sides,
                                        const Iterate& iterate, Budget& budget);

}  // namespace orcon::mpoc
