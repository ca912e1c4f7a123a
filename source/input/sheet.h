#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/csv_syntax.h"
#include "text/input_error.h"

namespace orcon::input {

/// The headings and the rows of a CSV file. Titles and comments may precede them.
class Sheet {
 public:
  /// There are at least two rows, and none is wider than the headings.
  Sheet(const std::string& text, const std::string& file);

  [[nodiscard]] int row_count() const { return static_cast<int>(rows_.size()); }
  [[nodiscard]] int width() const { return width_; }
  /// Empty where the row is too short.
  [[nodiscard]] const std::string& cell(int row, int column) const;
  [[nodiscard]] Place place(int row) const { return {file_, rows_[row].line}; }
  /// The first row that is as wide as any.
  [[nodiscard]] int widest_row() const;

  /// A unit may follow the name.
  [[nodiscard]] std::optional<int> column_headed(const std::string& name) const;
  /// What stands above a column, from the bottom up.
  [[nodiscard]] std::vector<Text> headings(int column) const;

  /// The first `count` rows. Where a mark may be a decimal one or separate thousands, the rest of
  /// the file decides. With `trusts_marks` a point is decimal, and so is a comma among semicolons.
  [[nodiscard]] std::vector<double> numbers(int column, int count, bool trusts_marks) const;

 private:
  void join_stamps();
  [[nodiscard]] std::optional<DecimalMark> mark_of_file() const;
  [[nodiscard]] DecimalMark choose_mark(int row, int column, bool trusts_marks) const;

  std::string file_;
  char separator_ = ',';
  std::vector<Record> headers_;
  std::vector<Record> rows_;
  int width_ = 0;
};

}  // namespace orcon::input
