#pragma once

#include <cstdint>
#include <vector>

#include "core/algebra.h"
#include "core/budget.h"

namespace orcon::mip {

/// The few directions in which some points, one to a column, differ most. The columns of the result
/// have length 1 or 0.
[[nodiscard]] Matrix principal_directions(Matrix points, int count);

/// Points that are sorted into cubes.
struct Cells {
  /// For each point, in the order in which the cells first come up.
  std::vector<int> numbers;
  int count = 0;
  /// Of the cubes, or 0 if only equal points share one.
  double size = 0;
};

/// The smallest cubes of which the points, one to a column, fill about `most`. Points of different
/// kinds never share a cell. `guess` is a size to begin with, or 0.
[[nodiscard]] Cells cells_of(const Matrix& points, const std::vector<std::uint64_t>& kinds,
                             int most, double guess, Budget& budget);

}  // namespace orcon::mip
