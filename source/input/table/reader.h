#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formulas/time_table.h"
#include "input/table/alignment.h"
#include "input/table/coverage.h"
#include "input/table/data_block.h"

namespace orcon::input {

/// All steps for one table, from decoded CSV text to a function of time.
[[nodiscard]] inline TimeTable read_table(const std::string& text, const std::string& file,
                                          const TableFormat& format,
                                          const std::optional<StartDate>& start, double end_time,
                                          std::vector<std::string>& warnings) {
  const Series series = read_series(find_data_block(text, file, format), format, warnings);
  return table_of(series, origin_of(series, start, end_time, warnings), end_time, warnings);
}

}  // namespace orcon::input
