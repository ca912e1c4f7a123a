#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "input/table/format.h"
#include "input/table/sheet.h"

namespace orcon::input {

/// The columns that give the time of a row: a number, or else stamps and parts together.
struct TimeColumns {
  std::optional<int> number;
  /// Their cells are joined by blanks, as those of a date and a clock.
  std::vector<int> stamps;
  std::vector<std::pair<TimePart, int>> parts;
  /// Where the row's slot ends, in the same form as the number or the last of the stamps.
  std::vector<int> ends;

  /// Ascending.
  [[nodiscard]] std::vector<int> all() const;
};

[[nodiscard]] TimeColumns find_time_columns(const Sheet& sheet, const TableFormat& format,
                                            std::vector<std::string>& warnings);

/// Whether the column's numbers rise by one from row to row.
[[nodiscard]] bool counts_rows(const Sheet& sheet, int column);

}  // namespace orcon::input
