#include "input/table/readings.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/algebra.h"
#include "text/words.h"

namespace orcon::input {
namespace {

constexpr std::array both_marks{DecimalMark::point, DecimalMark::comma};

bool is_declared_missing(const std::string& cell, const TableFormat& format) {
  return format.missing &&
         std::any_of(format.missing->begin(), format.missing->end(), [&](const std::string& mark) {
           const std::optional<double> number = number_with_either_mark(mark);
           return folded(mark) == folded(cell) ||
                  (number && number == number_with_either_mark(cell));
         });
}

std::optional<DecimalMark> mark_of_file(const Sheet& sheet) {
  std::set<DecimalMark> seen;
  for (int row = 0; row < sheet.row_count(); ++row) {
    for (int column = 0; column < sheet.width(); ++column) {
      const bool fits_point = cell_number(sheet.cell(row, column), DecimalMark::point).has_value();
      if (fits_point != cell_number(sheet.cell(row, column), DecimalMark::comma).has_value())
        seen.insert(fits_point ? DecimalMark::point : DecimalMark::comma);
    }
  }
  return seen.size() == 1 ? std::optional(*seen.begin()) : std::nullopt;
}

/// For a column that fits both marks, but reads differently from this row on.
DecimalMark choose_mark(const Sheet& sheet, int row, int column, const TableFormat& format,
                        bool all_rows_differ, std::vector<std::string>& warnings) {
  const std::string& text = sheet.cell(row, column);
  const bool has_point = text.find('.') != std::string::npos;
  const bool has_semicolons = sheet.separator() == ';';
  const DecimalMark own = has_point ? DecimalMark::point : DecimalMark::comma;
  if (format.use == TableFormat::Use::desired && (has_point || has_semicolons)) return own;
  if (const auto mark = mark_of_file(sheet)) return *mark;
  // Semicolons come with decimal commas, and commas between columns with decimal points.
  if (has_point != has_semicolons) return own;
  const char* name = has_point ? "point" : "comma";
  // An instrument writes a fixed number of decimals.
  if (all_rows_differ && has_point && format.use == TableFormat::Use::data) {
    warnings.push_back(fmt::format(
        "{}: the point in {} is taken as a decimal one, though it might separate thousands; set "
        "the table's 'Decimal mark'",
        sheet.place(row).text(), in_quotes(text)));
    return own;
  }
  throw InputError(
      sheet.place(row),
      fmt::format("{} is ambiguous: its {} may be a decimal one or a thousands separator",
                  in_quotes(text), name),
      "Set the table's 'Decimal mark', or save the numbers without thousands separators and with "
      "two or four decimals.");
}

/// Nines alone, the ends of a 16-bit number, Campbell's 6999 and 7999, TMY3's -9900, a lost 1-Wire
/// sensor's -127, or an overflow.
bool could_be_marker(double value) {
  constexpr double overflow = 1e30;
  const double size = std::abs(value);
  if (size < 99 || value == 99) return false;
  if (size >= overflow || size == 6999 || size == 7999 || size == 32767 || size == 32768 ||
      value == -9900 || value == -127)
    return true;
  return fmt::format("{:.10g}", size).find_first_not_of("9.") == std::string::npos;
}

}  // namespace

bool marks_no_reading(const std::string& cell) {
  static const std::set<std::string> words{
      "",        "nan",   "-nan",    "inf",         "-inf",  "na",  "n/a",  "n.a.",
      "n/e",     "null",  "none",    "nil",         "-",     "--",  "---",  "?",
      "m",       "mm",    "missing", "unknown",     "#n/a",  "#nv", "<na>", "#div/0!",
      "#value!", "#num!", "\u2014",  "unavailable", "\u2013"};
  return words.count(folded(cell)) > 0;
}

Readings read_numbers(const Sheet& sheet, int column, const TableFormat& format,
                      bool may_be_missing, std::vector<std::string>& warnings) {
  Readings readings;
  std::array<std::vector<double>, 2> by_mark;
  std::array fits{format.decimal_mark != DecimalMark::comma,
                  format.decimal_mark != DecimalMark::point};
  std::vector<int> doubtful_rows;
  int count = 0;
  for (int row = 0; row < sheet.row_count(); ++row) {
    const std::string& text = sheet.cell(row, column);
    for (std::vector<double>& values : by_mark) values.push_back(NAN);
    if (may_be_missing && (marks_no_reading(text) || is_declared_missing(text, format))) continue;
    const std::array values{cell_number(text, both_marks[0]), cell_number(text, both_marks[1])};
    if (!values[0] && !values[1]) {
      readings.flaws.try_emplace(
          row, sheet.place(row),
          fmt::format("column {} should hold a number, but {}", column + 1,
                      text.empty() ? "is empty" : "holds " + in_quotes(text)),
          std::string("Give a plain number without a unit, or ") +
              (may_be_missing ? "list it as the table's 'Missing'." : "remove the row."));
    } else if (!(fits[0] && values[0]) && !(fits[1] && values[1])) {
      readings.flaws.try_emplace(
          row, sheet.place(row),
          in_quotes(text) + (format.decimal_mark
                                 ? " does not have the table's 'Decimal mark'"
                                 : " is ambiguous: the rows above have the other decimal mark"),
          "Write all numbers with the same decimal mark, and without thousands separators.");
    } else {
      for (const int mark : {0, 1}) {
        fits.at(mark) = fits.at(mark) && values.at(mark);
        by_mark.at(mark).back() = values.at(mark).value_or(NAN);
      }
      if (values[0] != values[1]) doubtful_rows.push_back(row);
      ++count;
    }
  }
  DecimalMark mark = both_marks.at(fits[0] ? 0 : 1);
  if (fits[0] && fits[1] && !doubtful_rows.empty())
    mark = choose_mark(sheet, doubtful_rows[0], column, format, length(doubtful_rows) == count,
                       warnings);
  readings.values = std::move(by_mark.at(mark == both_marks[0] ? 0 : 1));
  return readings;
}

void drop_markers(const Sheet& sheet, const TableFormat& format, std::vector<double>& values,
                  std::vector<std::string>& warnings) {
  // A true reading lies about as near to its neighbours as the others do.
  constexpr double leap = 2;
  // With fewer values it is a plan, in which 9999 may stand for "very much".
  constexpr std::size_t least_values_of_a_log = 4;
  std::vector<int> ordinary;
  std::vector<int> suspects;
  for (int row = 0; row < length(values); ++row) {
    if (!std::isnan(values[row]))
      (could_be_marker(values[row]) ? suspects : ordinary).push_back(row);
  }
  if (suspects.empty() || ordinary.empty()) return;
  double widest_change = 0;
  std::set<double> distinct;
  for (int k = 0; k < length(ordinary); ++k) {
    distinct.insert(values[ordinary[k]]);
    if (k > 0)
      widest_change =
          std::max(widest_change, std::abs(values[ordinary[k]] - values[ordinary[k - 1]]));
  }
  std::set<double> reported;
  for (const int row : suspects) {
    const double value = values[row];
    const auto after = std::lower_bound(ordinary.begin(), ordinary.end(), row);
    const double distance =
        std::min(after == ordinary.begin() ? infinity : std::abs(values[after[-1]] - value),
                 after == ordinary.end() ? infinity : std::abs(values[*after] - value));
    if (distance <= leap * widest_change) continue;
    const bool may_be_meant = distinct.size() < least_values_of_a_log ||
                              (format.holds && value > 0 && value == std::trunc(value));
    if (!may_be_meant) values[row] = NAN;
    if (!reported.insert(value).second) continue;
    warnings.push_back(fmt::format(
        may_be_meant ? "{}: {} is taken as a value, though it may mark a missing reading; {}"
                     : "{}: {} is taken as the mark of a missing reading; {}",
        sheet.place(row).text(), digits_of(value),
        "set the table's 'Missing' to that number, or to 'none'"));
  }
}

}  // namespace orcon::input
