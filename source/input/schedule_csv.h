#pragma once

#include <string>

#include "heat/time_grid.h"

namespace orcon {

/// A control's values at the time nodes, interpolated linearly from decoded CSV text.
///
/// The time is in the column headed "t" or "time", or else in the first. The values are in the
/// column that is headed `control`, or in the only other one. Commas, semicolons, tabs or blanks
/// may separate the columns; with the last three, numbers may have a decimal comma. Titles and
/// comments may precede the data.
[[nodiscard]] Vector sample_schedule(const std::string& text, const std::string& file,
                                     const std::string& control, const TimeGrid& time);

}  // namespace orcon
