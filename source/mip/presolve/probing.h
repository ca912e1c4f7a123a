#pragma once

#include <optional>
#include <vector>

#include "core/budget.h"
#include "qp/linear_program.h"

namespace orcon::mip {

/// Narrower bounds that hold at every point which breaks no row and has each binary column at one
/// of its bounds. Each row bounds its columns by the others, and a value of a binary column is
/// ruled out if that leads to a contradiction. Nothing if there is no such point.
[[nodiscard]] std::optional<Bounds> probed_bounds(const LinearProgram& program,
                                                  const std::vector<bool>& is_binary,
                                                  Budget& budget);

}  // namespace orcon::mip
