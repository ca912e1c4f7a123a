#include "input/table/temperature_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/algebra.h"
#include "input/table/series.h"
#include "text/words.h"

namespace orcon::input {
namespace {

struct Scale {
  const char* name;
  double absolute_zero;
  double kelvin_per_degree;
};

/// The words of a column's headings, without what is no letter.
std::vector<std::string> heading_words(const Sheet& sheet, int column) {
  std::string text;
  for (const Text& heading : sheet.headings(column)) text += folded(heading.value) + " ";
  std::replace_if(
      text.begin(), text.end(), [](char own) { return own < 'a' || own > 'z'; }, ' ');
  return split(single_spaced(text), ' ');
}

std::optional<Scale> scale_named(const std::vector<std::string>& words) {
  const std::string unit = words.empty() ? "" : words.back();
  if (unit == "k" || unit == "kelvin") return Scale{"K", 0, 1};
  if (unit == "c" || unit == "degc" || unit == "celsius") return Scale{"°C", -273.15, 1};
  if (unit == "f" || unit == "degf" || unit == "fahrenheit") return Scale{"°F", -459.67, 5.0 / 9};
  return std::nullopt;
}

int temperature_column(const Sheet& sheet, const TableFormat& format) {
  if (!format.time_columns.empty())
    return sheet.required_column(format.time_columns[0], "Time column");
  for (int column = 0; column < sheet.width(); ++column) {
    const std::vector<std::string> words = heading_words(sheet, column);
    if (!words.empty() &&
        (words[0] == "t" || words[0] == "theta" || words[0].rfind("temp", 0) == 0))
      return column;
  }
  return 0;
}

std::vector<double> flawless_numbers(const Sheet& sheet, int column, const TableFormat& format,
                                     bool may_be_missing, std::vector<std::string>& warnings) {
  Readings readings = read_numbers(sheet, column, format, may_be_missing, warnings);
  if (!readings.flaws.empty()) throw InputError(readings.flaws.begin()->second);
  return std::move(readings.values);
}

}  // namespace

TimeTable read_temperature_table(const Sheet& whole, const TableFormat& format,
                                 std::optional<double> absolute_zero,
                                 std::vector<std::string>& warnings) {
  const Sheet sheet = rows_wanted(whole, format);
  const int argument = temperature_column(sheet, format);
  const int column = find_values(sheet, {argument}, format, warnings);
  const std::vector<double> temperatures =
      flawless_numbers(sheet, argument, format, false, warnings);
  // Handbooks leave a property out at some temperatures.
  const std::vector<double> values = flawless_numbers(sheet, column, format, true, warnings);
  std::vector<int> rows;
  for (int row = 0; row < sheet.row_count(); ++row) {
    if (!std::isnan(values[row])) rows.push_back(row);
  }
  if (rows.size() < 2)
    throw InputError(sheet.place(0), "fewer than two rows have a value in " + sheet.title(column),
                     "Check the table's 'Column' and 'Missing'.");
  if (temperatures[rows[0]] > temperatures[rows.back()]) std::reverse(rows.begin(), rows.end());

  const std::optional<Scale> scale = scale_named(heading_words(sheet, argument));
  const bool converts = scale && absolute_zero && scale->absolute_zero != *absolute_zero;
  TimeTable table{{}, {}, format.holds, sheet.place(rows[0]), sheet.place(rows.back())};
  table.is_of_temperature = true;
  for (const int row : rows) {
    const double own =
        converts
            ? (temperatures[row] - scale->absolute_zero) * scale->kelvin_per_degree + *absolute_zero
            : temperatures[row];
    if (!table.times.empty() && own < table.times.back())
      throw InputError(
          sheet.place(row), "the temperatures are out of order here, in " + sheet.title(argument),
          "Sort the rows, or name the column of the temperatures as the table's 'Time column'.");
    table.times.push_back(own);
    table.values.push_back(values[row]);
  }
  table.account = fmt::format(
      "{} has the values in {}, and the temperatures in {}{}. Its {} rows run from {:.6g} to "
      "{:.6g}.",
      table.first_row.file, sheet.title(column), sheet.title(argument),
      converts ? fmt::format(", converted from {}", scale->name) : "", rows.size(),
      table.times.front(), table.times.back());
  return table;
}

}  // namespace orcon::input
