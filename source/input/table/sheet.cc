#include "input/table/sheet.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/algebra.h"
#include "text/words.h"

namespace orcon::input {

Sheet::Sheet(std::string file, char separator, std::vector<Record> headers,
             std::vector<Record> rows)
    : file_(std::move(file)),
      separator_(separator),
      headers_(std::move(headers)),
      rows_(std::move(rows)) {
  for (const Record& row : rows_) width_ = std::max(width_, length(row.cells));
}

Sheet Sheet::selection(const std::vector<int>& rows) const {
  Sheet selected(file_, separator_, headers_, {});
  selected.width_ = width_;
  for (const int row : rows) selected.rows_.push_back(rows_[row]);
  return selected;
}

const std::string& Sheet::cell(int row, int column) const {
  static const std::string none;
  return column < length(rows_[row].cells) ? rows_[row].cells[column] : none;
}

std::optional<int> Sheet::column_headed(const std::string& name) const {
  for (auto header = headers_.rbegin(); header != headers_.rend(); ++header) {
    std::vector<std::string> names = header->cells;
    if (const auto column = find_name(names, name)) return column;
    // An apostrophe keeps a spreadsheet from taking the name for a formula.
    if (const auto column = find_name(names, "'" + name)) return column;
    for (std::string& heading : names) heading = heading.substr(0, heading.find_first_of("[("));
    if (const auto column = find_name(names, name)) return column;
  }
  return std::nullopt;
}

std::optional<int> Sheet::column_called(const std::string& name) const {
  if (const auto column = column_headed(name)) return column;
  const double number = parse_number(name).value_or(0);
  if (number < 1 || number > width_ || number != std::trunc(number)) return std::nullopt;
  return static_cast<int>(number) - 1;
}

int Sheet::required_column(const std::string& name, const std::string& entry) const {
  if (const auto column = column_called(name)) return *column;
  std::vector<std::string> names;
  for (int column = 0; column < width_; ++column) {
    if (!this->name(column).empty()) names.push_back(this->name(column));
  }
  throw InputError(
      place(0), "no column is headed " + in_quotes(name) + ", as the table's '" + entry + "' says",
      "Give a heading, or a number from 1 to " + std::to_string(width_) + ". " +
          (names.empty() ? "" : suggest(name, names)));
}

Headings Sheet::headings(int column) const {
  Headings found;
  for (auto header = headers_.rbegin(); header != headers_.rend(); ++header) {
    if (column < length(header->cells))
      found.push_back({header->cells[column], {file_, header->line}});
  }
  return found;
}

std::string Sheet::name(int column) const {
  // Titles are narrower than the names, and units come after them.
  const auto names = std::max_element(headers_.begin(), headers_.end(), [&](auto& a, auto& b) {
    return std::min(length(a.cells), width_) < std::min(length(b.cells), width_);
  });
  return names != headers_.end() && column < length(names->cells) ? names->cells[column] : "";
}

std::string Sheet::title(int column) const {
  return name(column).empty() ? "column " + std::to_string(column + 1) : in_quotes(name(column));
}

}  // namespace orcon::input
