#pragma once

#include <map>
#include <string>
#include <vector>

#include "input/table/format.h"
#include "input/table/sheet.h"

namespace orcon::input {

/// The numbers of a column.
struct Readings {
  /// Not a number where a row has none.
  std::vector<double> values;
  /// What is wrong with those rows that are not just missing a reading.
  std::map<int, InputError> flaws;
};

/// Whether the cell is empty, or has a word for that such as "NaN".
[[nodiscard]] bool marks_no_reading(const std::string& cell);

/// Where a mark may be a decimal one or separate thousands, the rest of the file decides.
[[nodiscard]] Readings read_numbers(const Sheet& sheet, int column, const TableFormat& format,
                                    bool may_be_missing, std::vector<std::string>& warnings);

/// Takes out numbers such as -9999, by which loggers mark a missing reading.
void drop_markers(const Sheet& sheet, const TableFormat& format, std::vector<double>& values,
                  std::vector<std::string>& warnings);

}  // namespace orcon::input
