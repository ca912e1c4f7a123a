#include "input/schedule_csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "input/csv_syntax.h"
#include "text/input_error.h"
#include "text/words.h"

namespace orcon {
namespace {

class ScheduleTable {
 public:
  ScheduleTable(const std::string& text, const std::string& file) : file_(file) {
    CsvContent content = parse_csv(text);
    separator_ = content.separator;
    Record commented;
    for (Record& record : content.records) {
      if (record.is_comment) {
        if (rows_.empty()) commented = std::move(record);
        continue;
      }
      const bool has_number = std::any_of(record.cells.begin(), record.cells.end(), cell_number);
      const bool follows_header = !headers_.empty() && headers_.back().cells.size() > 1;
      const bool is_data = !rows_.empty() || (has_number && follows_header) ||
                           (record.cells.size() > 1 && cell_number(record.cells[0]));
      (is_data ? rows_ : headers_).push_back(std::move(record));
    }
    if (rows_.size() < 2) {
      throw InputError({file, 0}, "the file has fewer than two rows of numbers",
                       "Give the time in the first column and the control in the second.");
    }
    // NumPy writes the header as a comment.
    const auto has_columns = [](const Record& header) { return header.cells.size() > 1; };
    if (commented.cells.size() == rows_[0].cells.size() &&
        std::none_of(headers_.begin(), headers_.end(), has_columns))
      headers_.push_back(std::move(commented));
  }

  [[nodiscard]] std::size_t find_column(const std::string& control) const {
    std::size_t width = 0;
    for (const Record& header : headers_) width = std::max(width, header.cells.size());
    for (const Record& row : rows_) {
      if (width < 2 || row.cells.size() <= width) continue;
      fail(row, "this row has more cells than the header, perhaps from a decimal comma",
           "Write numbers with a point, or separate the columns with ';'.");
    }
    if (const auto headed = column_headed(control); headed && *headed != time_column())
      return *headed;
    for (const Record& row : rows_) {
      if (row.cells.size() <= 2) continue;
      fail(row, "there are several columns, and none is headed " + in_quotes(control),
           "Add a header such as 't," + control +
               "'. If the commas are decimal commas, write points.");
    }
    return time_column() == 0 ? 1 : 0;
  }

  [[nodiscard]] std::size_t time_column() const {
    if (const auto column = column_headed("time")) return *column;
    // A capital T is more likely a temperature.
    const std::size_t column = column_headed("t").value_or(0);
    const auto is_time = [&](const Record& header) {
      return column < header.cells.size() && header.cells[column][0] == 't';
    };
    return std::any_of(headers_.begin(), headers_.end(), is_time) ? column : 0;
  }

  [[nodiscard]] std::vector<double> column(std::size_t index) const {
    std::vector<double> values;
    const Record* with_comma = nullptr;
    bool all_could_be_thousands = true;
    bool has_point = false;
    for (const Record& row : rows_) {
      const std::string cell = index < row.cells.size() ? row.cells[index] : "";
      const std::optional<double> value = cell_number(cell);
      if (!value) {
        fail(row,
             fmt::format("column {} should hold a number, but {}", index + 1,
                         cell.empty() ? "is empty" : "holds " + in_quotes(cell)),
             "Give a plain number, without a unit or thousands separators.");
      }
      values.push_back(*value);
      has_point = has_point || cell.find('.') != std::string::npos;
      if (cell.find(',') == std::string::npos) continue;
      with_comma = &row;
      all_could_be_thousands =
          all_could_be_thousands && cell.find(',') + 4 == cell.size() && std::abs(*value) >= 1;
    }
    if (with_comma != nullptr && (has_point || (all_could_be_thousands && separator_ != ';'))) {
      fail(*with_comma,
           in_quotes(with_comma->cells[index]) +
               " is ambiguous: its comma may be a decimal comma or a thousands separator",
           "Write all numbers with a decimal point, and without thousands separators.");
    }
    return values;
  }

  [[noreturn]] void fail(const Record& row, const std::string& cause,
                         const std::string& remedy) const {
    throw InputError({file_, row.line}, cause, remedy);
  }

  [[nodiscard]] const std::vector<Record>& rows() const { return rows_; }

 private:
  [[nodiscard]] std::optional<std::size_t> column_headed(const std::string& name) const {
    for (auto header = headers_.rbegin(); header != headers_.rend(); ++header) {
      std::vector<std::string> names = header->cells;
      if (names.size() < 2) continue;

      if (const auto column = find_name(names, name)) return *column;
      // An apostrophe keeps a spreadsheet from taking the name for a formula.
      if (const auto column = find_name(names, "'" + name)) return *column;
      // A unit may follow the name.
      for (std::string& cell : names) cell = cell.substr(0, cell.find_first_of("[("));
      if (const auto column = find_name(names, name)) return *column;
    }
    return std::nullopt;
  }

  std::string file_;
  char separator_ = ',';
  std::vector<Record> headers_;
  std::vector<Record> rows_;
};

}  // namespace

Vector sample_schedule(const std::string& text, const std::string& file, const std::string& control,
                       const TimeGrid& time) {
  const ScheduleTable table(text, file);
  const std::vector<double> values = table.column(table.find_column(control));
  const std::vector<double> times = table.column(table.time_column());
  for (int k = 1; k < length(times); ++k) {
    if (times[k] < times[k - 1])
      table.fail(table.rows()[k], "the time goes back here", "Sort the rows by increasing time.");
  }
  const double slack = 1e-6 * time.end;
  if (times.front() > slack || times.back() < time.end - slack) {
    table.fail(times.front() > slack ? table.rows().front() : table.rows().back(),
               fmt::format("the times run from {:g} to {:g}, which does not cover 0 to {:g}",
                           times.front(), times.back(), time.end),
               "Add rows, or change Time/End time.");
  }
  Vector samples(time.nodes());
  for (int node = 0; node < time.nodes(); ++node) {
    // At a repeated time, which marks a jump, the later row holds.
    const auto after =
        std::upper_bound(times.begin(), times.end(), time.time(node)) - times.begin();
    const auto left = std::max(after - 1, 0L);
    samples[node] = values[left];
    if (after == 0 || after == length(times)) continue;
    samples[node] += (values[after] - values[left]) * (time.time(node) - times[left]) /
                     (times[after] - times[left]);
  }
  return samples;
}

}  // namespace orcon
