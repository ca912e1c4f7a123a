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

/// The steps after the block of data is found: pick the rows, read the time, read the values.
[[nodiscard]] Series read_series(Sheet sheet, const TableFormat& format,
                                 std::vector<std::string>& warnings);

}  // namespace orcon::input
