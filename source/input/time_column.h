#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/sheet.h"
#include "input/stamps.h"

namespace orcon::input {

struct TimeFormat {
  /// In seconds. If absent, the heading's.
  std::optional<double> unit;
  DateOrder order = DateOrder::automatic;
  /// For a control's `Desired` table, whose numbers are taken as they stand.
  bool is_literal = false;
};

/// The times of a sheet's rows, in seconds. Dates and clock times count from the first row.
struct TimeColumn {
  TimeColumn(const Sheet& sheet, const TimeFormat& format);

  /// Two where the date and the clock time stand apart.
  std::vector<int> columns;
  bool has_stamps = false;
  /// They do not decrease.
  std::vector<double> times;
};

}  // namespace orcon::input
