#pragma once

#include <string>
#include <vector>

#include "input/table/format.h"
#include "input/table/readings.h"
#include "input/table/row_times.h"
#include "input/table/sheet.h"

namespace orcon::input {

/// The wanted values of a sheet in the order of time, before it is known when t = 0 is.
struct Series {
  TableFormat format;
  /// They are numbers, and do not decrease.
  RowTimes time;
  Readings readings;
  std::vector<Place> places;
  /// Which columns and rows were read, in words.
  std::string source;
};

/// Those that meet the format's conditions.
[[nodiscard]] Sheet rows_wanted(Sheet sheet, const TableFormat& format);

/// The column of the values, which is none of those of the `time`.
[[nodiscard]] int find_values(const Sheet& sheet, const std::vector<int>& time,
                              const TableFormat& format, std::vector<std::string>& warnings);

/// The steps after the block of data is found: pick the rows, read the time, read the values.
[[nodiscard]] Series read_series(Sheet sheet, const TableFormat& format,
                                 std::vector<std::string>& warnings);

}  // namespace orcon::input
