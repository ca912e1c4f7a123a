#pragma once

#include <optional>
#include <string>
#include <vector>

namespace orcon {

struct Record {
  /// Where it begins.
  int line = 0;
  /// Without empty cells at the end, and without a comment's '#'. There is at least one.
  std::vector<std::string> cells;
  bool is_comment = false;
};

struct CsvContent {
  /// A blank stands for any run of blanks.
  char separator = ',';
  std::vector<Record> records;
};

/// Finds the separator, and splits the text. A line break within quotes reads as a blank.
[[nodiscard]] CsvContent parse_csv(const std::string& text);

/// With a decimal point or a decimal comma.
[[nodiscard]] std::optional<double> cell_number(const std::string& cell);

}  // namespace orcon
