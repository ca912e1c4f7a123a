#include "input/sheet.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/algebra.h"
#include "input/stamps.h"
#include "text/words.h"

namespace orcon::input {
namespace {

bool has_columns(const Record& record) { return record.cells.size() > 1; }

bool has_data(const Record& record) {
  return std::any_of(record.cells.begin(), record.cells.end(), holds_data);
}

bool is_heading(const Record& record) { return has_columns(record) && !has_data(record); }

/// The data follow the last headings above the first row that begins like data.
std::vector<Record>::iterator start_of_data(std::vector<Record>& records) {
  const auto first = std::find_if(records.begin(), records.end(), [](const Record& record) {
    const auto& cells = record.cells;
    return has_columns(record) &&
           (holds_data(cells[0]) || std::count_if(cells.begin(), cells.end(), holds_data) > 1);
  });
  const auto headings = std::find_if(std::make_reverse_iterator(first), records.rend(), is_heading);
  if (headings == records.rend()) return first;
  return std::find_if(headings.base(), first, has_data);
}

/// Drops a total or a note below the data, which has no digit where the rows have their first.
void drop_footer(std::vector<Record>& rows) {
  if (rows.empty()) return;
  const std::vector<std::string>& first = rows[0].cells;
  const std::size_t column = std::find_if(first.begin(), first.end(), holds_data) - first.begin();
  const auto is_footer = [&](const Record& row) {
    return column >= row.cells.size() ||
           row.cells[column].find_first_of("0123456789") == std::string::npos;
  };
  while (rows.size() > 2 && is_footer(rows.back())) rows.pop_back();
}

}  // namespace

Sheet::Sheet(const std::string& text, const std::string& file) : file_(file) {
  CsvContent content = parse_csv(text);
  separator_ = content.separator;
  std::vector<Record> comments;
  for (Record& record : content.records)
    (record.is_comment ? comments : rows_).push_back(std::move(record));
  const auto start = start_of_data(rows_);
  headers_.assign(rows_.begin(), start);
  rows_.erase(rows_.begin(), start);
  drop_footer(rows_);
  if (rows_.size() < 2) {
    throw InputError({file, 0}, "the file has fewer than two rows of numbers",
                     "Give the time in the first column and the values in the second.");
  }
  // NumPy writes the header as a comment.
  const auto above = std::find_if(comments.rbegin(), comments.rend(),
                                  [&](const Record& note) { return note.line < rows_[0].line; });
  if (above != comments.rend() && above->cells.size() == rows_[0].cells.size() &&
      std::none_of(headers_.begin(), headers_.end(), has_columns))
    headers_.push_back(*above);

  int headed = 0;
  for (const Record& header : headers_) headed = std::max(headed, length(header.cells));
  if (separator_ == ' ' && headed < length(rows_[0].cells)) join_stamps();
  width_ = length(rows_[widest_row()].cells);
  if (headed > 1 && width_ > headed) {
    throw InputError(place(widest_row()),
                     "this row has more cells than the header, perhaps from a decimal comma",
                     "Write numbers with a point, or separate the columns with ';'.");
  }
}

void Sheet::join_stamps() {
  for (Record& row : rows_) {
    std::vector<std::string>& cells = row.cells;
    while (cells.size() > 2 && parse_stamp(cells[0]) &&
           !cell_number(cells[1], DecimalMark::point) && parse_stamp(cells[0] + " " + cells[1])) {
      cells[0] += " " + cells[1];
      cells.erase(cells.begin() + 1);
    }
  }
}

int Sheet::widest_row() const {
  const auto narrower = [](const Record& a, const Record& b) {
    return a.cells.size() < b.cells.size();
  };
  return static_cast<int>(std::max_element(rows_.begin(), rows_.end(), narrower) - rows_.begin());
}

const std::string& Sheet::cell(int row, int column) const {
  static const std::string none;
  return column < length(rows_[row].cells) ? rows_[row].cells[column] : none;
}

std::optional<int> Sheet::column_headed(const std::string& name) const {
  for (auto header = headers_.rbegin(); header != headers_.rend(); ++header) {
    std::vector<std::string> names = header->cells;
    if (names.size() < 2) continue;
    if (const auto column = find_name(names, name)) return column;
    // An apostrophe keeps a spreadsheet from taking the name for a formula.
    if (const auto column = find_name(names, "'" + name)) return column;
    for (std::string& heading : names) heading = heading.substr(0, heading.find_first_of("[("));
    if (const auto column = find_name(names, name)) return column;
  }
  return std::nullopt;
}

std::vector<Text> Sheet::headings(int column) const {
  std::vector<Text> found;
  for (auto header = headers_.rbegin(); header != headers_.rend(); ++header) {
    if (has_columns(*header) && column < length(header->cells))
      found.push_back({header->cells[column], {file_, header->line}});
  }
  return found;
}

std::optional<DecimalMark> Sheet::mark_of_file() const {
  bool has_point = false;
  bool has_comma = false;
  for (const Record& row : rows_) {
    for (const std::string& text : row.cells) {
      const bool fits_point = cell_number(text, DecimalMark::point).has_value();
      if (fits_point != cell_number(text, DecimalMark::comma).has_value())
        (fits_point ? has_point : has_comma) = true;
    }
  }
  if (has_point == has_comma) return std::nullopt;
  return has_point ? DecimalMark::point : DecimalMark::comma;
}

DecimalMark Sheet::choose_mark(int row, int column, bool trusts_marks) const {
  const std::string& text = cell(row, column);
  const bool has_point = text.find('.') != std::string::npos;
  const DecimalMark own = has_point ? DecimalMark::point : DecimalMark::comma;
  if (trusts_marks && (has_point || separator_ == ';')) return own;
  if (const auto mark = mark_of_file()) return *mark;
  // Semicolons come with decimal commas, and commas between columns with decimal points.
  if (has_point != (separator_ == ';')) return own;
  throw InputError(
      place(row),
      fmt::format("{} is ambiguous: its {} may be a decimal one or a thousands separator",
                  in_quotes(text), has_point ? "point" : "comma"),
      "Save the numbers without thousands separators, and with two or four decimals.");
}

std::vector<double> Sheet::numbers(int column, int count, bool trusts_marks) const {
  std::array<std::vector<double>, 2> readings;
  std::array<bool, 2> fits{true, true};
  int doubtful_row = -1;
  for (int row = 0; row < count; ++row) {
    const std::string& text = cell(row, column);
    const std::array values{cell_number(text, DecimalMark::point),
                            cell_number(text, DecimalMark::comma)};
    if (!values[0] && !values[1]) {
      throw InputError(place(row),
                       fmt::format("column {} should hold a number, but {}", column + 1,
                                   text.empty() ? "is empty" : "holds " + in_quotes(text)),
                       "Give a plain number without a unit, or remove the row to bridge the gap.");
    }
    for (const int mark : {0, 1}) {
      fits.at(mark) = fits.at(mark) && values.at(mark);
      readings.at(mark).push_back(values.at(mark).value_or(0));
    }
    if (!fits[0] && !fits[1]) {
      throw InputError(
          place(row), in_quotes(text) + " is ambiguous: the rows above have the other decimal mark",
          "Write all numbers with a decimal point, and without thousands separators.");
    }
    if (doubtful_row < 0 && values[0] != values[1]) doubtful_row = row;
  }
  if (!fits[0] || !fits[1] || doubtful_row < 0) return readings.at(fits[0] ? 0 : 1);
  return readings.at(choose_mark(doubtful_row, column, trusts_marks) == DecimalMark::point ? 0 : 1);
}

}  // namespace orcon::input
