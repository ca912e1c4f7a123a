#pragma once

#include <string>
#include <vector>

#include "formulas/time_table.h"
#include "input/table/series.h"

namespace orcon::input {

/// The series as a function of the time since `origin`, with an account of how it was read. Within
/// the horizon it bridges short gaps with a warning, and refuses long ones and flawed cells.
/// Outside, it ends at the first of those.
[[nodiscard]] TimeTable table_of(const Series& series, double origin, double end_time,
                                 std::vector<std::string>& warnings);

}  // namespace orcon::input
