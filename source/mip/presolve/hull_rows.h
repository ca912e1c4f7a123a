#pragma once

#include <vector>

#include "core/rule.h"
#include "mip/presolve/boxes.h"

namespace orcon::mip {

/// Rows that a count implies for the variables of each stage that it holds down: the shares of
/// their ranges that they use have a largest sum. `limits` begins with those of the variables.
[[nodiscard]] std::vector<LinearRow> hull_rows(const Count& count,
                                               const std::vector<Interval>& limits, int variables,
                                               int stage_width);

}  // namespace orcon::mip
