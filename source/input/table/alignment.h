#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/table/series.h"
#include "input/table/start_date.h"

namespace orcon::input {

/// The `given` one, or else the first row of the first table with dates. A date without an offset
/// is in the local time of the first table that has a zone.
[[nodiscard]] std::optional<StartDate> find_start_date(const std::optional<Stamp>& given,
                                                       const std::vector<Series>& tables);

/// Which of the series' times is t = 0.
[[nodiscard]] double origin_of(const Series& series, const std::optional<StartDate>& start,
                               double end_time, std::vector<std::string>& warnings);

}  // namespace orcon::input
