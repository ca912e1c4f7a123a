#pragma once

#include "mip/disjunctive_qp.h"

namespace orcon::mip {

/// Rounds a point in time order, a block of stages at a time, and carries what each variable loses
/// over to the next block (Sager's sum-up rounding). So the branch can deliver about the point's
/// integrals, and with them its readings.
[[nodiscard]] Branch sum_up_branch(const DisjunctiveQp& program, const Vector& x, int block);

}  // namespace orcon::mip
