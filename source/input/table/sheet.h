#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/table/csv_syntax.h"
#include "input/table/headings.h"

namespace orcon::input {

/// A block of data, with the headings of its columns.
class Sheet {
 public:
  Sheet(std::string file, char separator, std::vector<Record> headers, std::vector<Record> rows);

  /// With these rows alone, in this order.
  [[nodiscard]] Sheet selection(const std::vector<int>& rows) const;

  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] int row_count() const { return static_cast<int>(rows_.size()); }
  [[nodiscard]] int width() const { return width_; }
  /// Empty where the row is too short.
  [[nodiscard]] const std::string& cell(int row, int column) const;
  [[nodiscard]] Place place(int row) const { return {file_, rows_[row].line}; }

  /// A unit may follow the name.
  [[nodiscard]] std::optional<int> column_headed(const std::string& name) const;
  /// By its heading, or else by its number from 1.
  [[nodiscard]] std::optional<int> column_called(const std::string& name) const;
  /// The same, which an `entry` of the table names. It refuses one that is not there.
  [[nodiscard]] int required_column(const std::string& name, const std::string& entry) const;

  [[nodiscard]] Headings headings(int column) const;
  /// The heading that tells the column best from the others. May be empty.
  [[nodiscard]] std::string name(int column) const;
  /// For a message: the name in quotes, or "column 3".
  [[nodiscard]] std::string title(int column) const;

 private:
  std::string file_;
  char separator_;
  std::vector<Record> headers_;
  std::vector<Record> rows_;
  int width_ = 0;
};

}  // namespace orcon::input
