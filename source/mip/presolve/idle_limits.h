#pragma once

#include <vector>

#include "mip/presolve/boxes.h"
#include "qp/hessian.h"

namespace orcon::mip {

/// Removes the limits of readings that no variables within their bounds can reach. `limits` begins
/// with those of the variables, and then those of the readings.
void drop_idle_limits(const Hessian& hessian, std::vector<Interval>& limits);

}  // namespace orcon::mip
