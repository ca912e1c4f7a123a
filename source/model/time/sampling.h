#pragma once

#include <functional>
#include <optional>
#include <string>

#include "model/time/time_grid.h"
#include "text/input_error.h"

namespace orcon::model {

/// Past this share of their variation, data are not just rounded off by a grid but changed.
inline constexpr double tolerated_miss = 0.1;

/// A grid that cuts each step into equal parts, and has about this many in all.
[[nodiscard]] TimeGrid finer_grid(const TimeGrid& grid, int steps);

/// Takes functions of time in rows, with a column for each node of a finer grid. If the lines
/// between the grid's own nodes miss much of their variation, it warns of the data with this name.
[[nodiscard]] std::optional<std::string> warn_of_missed_times(const Matrix& fine_values,
                                                              const TimeGrid& grid,
                                                              const Text& name);

}  // namespace orcon::model
