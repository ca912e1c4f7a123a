#pragma once

#include <optional>
#include <string>
#include <vector>
#include "namespaces.h"

namespace orcon::input {

struct Record {
  /// Where it begins.
  int line = 0;
  /// Without empty cells at the end, and without a comment's '#'. There is at least one.
  std::vector<std::string> cells;
  bool is_comment = false;
  /// Whether the first cell is in quotes, and some number is not.
  bool quotes_first_cell_apart = false;
};

struct CsvContent {
  /// A blank stands for any run of blanks.
  char separator = ',';
  std::vector<Record> records;
};

/// Finds the separator, and splits these lines. A line break within quotes reads as a blank.
[[nodiscard]] CsvContent parse_csv(const std::string& text, int first_line, int last_line);

/// The mark before a number's fraction. The other of the two may separate its thousands, as may a
/// blank or an apostrophe.
enum class DecimalMark { point, comma };

[[nodiscard]] std::optional<double> cell_number(const std::string& cell, DecimalMark mark);

/// With a point if that will do, or else with a comma.
[[nodiscard]] std::optional<double> number_with_either_mark(const std::string& cell);
[[nodiscard]] inline bool is_number(const std::string& cell) {
  return number_with_either_mark(cell).has_value();
}

/// Whether the cell is a number, a date, a clock time or a slot.
[[nodiscard]] bool holds_data(const std::string& cell);

}  // namespace orcon::input
