#pragma once

#include "formulas/time_table.h"
#include "input/table/format.h"
#include "input/table/sheet.h"

namespace orcon::input {

/// A table whose argument is the temperature. Where its heading gives a unit, the temperatures are
/// converted to the scale with this `absolute_zero`.
[[nodiscard]] TimeTable read_temperature_table(const Sheet& whole, const TableFormat& format,
                                               std::optional<double> absolute_zero,
                                               std::vector<std::string>& warnings);

}  // namespace orcon::input
