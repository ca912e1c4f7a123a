#include "input/table/time_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include "core/algebra.h"
#include "text/words.h"

namespace orcon::input {
namespace {

/// Empty unless each row has one. The decimal mark is not known yet, and matters little here.
std::vector<double> rough_numbers(const Sheet& sheet, int column) {
  std::vector<double> numbers;
  for (int row = 0; row < sheet.row_count(); ++row) {
    const std::optional<double> number = number_with_either_mark(sheet.cell(row, column));
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

bool rises(const Sheet& sheet, int column) {
  const std::vector<double> numbers = rough_numbers(sheet, column);
  return !numbers.empty() && numbers.front() < numbers.back() &&
         std::is_sorted(numbers.begin(), numbers.end());
}

bool lies_within(const Sheet& sheet, int column, double most) {
  const std::vector<double> numbers = rough_numbers(sheet, column);
  return !numbers.empty() && std::all_of(numbers.begin(), numbers.end(), [&](double number) {
    return number >= 0 && number <= most;
  });
}

/// What the first row holds there, if that is a date, a clock or a slot.
std::optional<Stamp> first_stamp(const Sheet& sheet, int column) {
  const std::string& cell = sheet.cell(0, column);
  if (const auto stamp = parse_stamp(cell)) return stamp;
  if (const auto slot = parse_slot(cell)) return (*slot)[0];
  for (int row = 0; row < sheet.row_count(); ++row) {
    if (!parse_digit_stamp(sheet.cell(row, column))) return std::nullopt;
  }
  return parse_digit_stamp(cell);
}

std::optional<int> column_headed_time(const Sheet& sheet) {
  if (const auto column = sheet.column_headed("time")) return column;
  // A capital T is more likely a temperature.
  const std::optional<int> column = sheet.column_headed("t");
  for (const Text& heading : column ? sheet.headings(*column) : Headings()) {
    if (heading.value[0] == 't') return column;
  }
  return std::nullopt;
}

/// The first column for each part that a heading names and that the numbers fit.
std::map<TimePart, int> named_parts(const Sheet& sheet, const std::vector<int>& columns) {
  static const std::map<TimePart, double> largest{
      {TimePart::year, 9999},       {TimePart::month, 12}, {TimePart::day, 367},
      {TimePart::day_of_year, 367}, {TimePart::hour, 24},  {TimePart::hhmm, 2400},
      {TimePart::minute, 60},       {TimePart::second, 60}};
  std::map<TimePart, int> parts;
  for (const int column : columns) {
    std::optional<TimePart> part = part_named(sheet.headings(column));
    if (part == TimePart::month && parts.count(TimePart::hour) > 0) part = TimePart::minute;
    if (part == TimePart::hour && !lies_within(sheet, column, 24) && !rises(sheet, column))
      part = TimePart::hhmm;
    // "min" is a minimum unless it follows the hour, and has no maximum after it.
    if (part == TimePart::minute &&
        (parts.count(TimePart::hour) == 0 || folded(sheet.name(column + 1)) == "max"))
      continue;
    if (part && lies_within(sheet, column, largest.at(*part))) parts.emplace(*part, column);
  }
  return parts;
}

/// Adds those parts that go on from what is known without a hole, as an hour does from a date.
void add_parts(std::map<TimePart, int> parts, bool has_date, bool has_clock, TimeColumns& time) {
  const auto take = [&](TimePart part, TimePart as) {
    if (parts.count(part) > 0) time.parts.emplace_back(as, parts[part]);
    return parts.count(part) > 0;
  };
  const auto take_own = [&](TimePart part) { return take(part, part); };
  if (!has_date) {
    const bool has_month = parts.count(TimePart::month) > 0;
    if (has_month || parts.count(TimePart::day) + parts.count(TimePart::day_of_year) > 0)
      take_own(TimePart::year);
    if (has_month && (parts.count(TimePart::day) > 0 || parts.count(TimePart::day_of_year) == 0)) {
      take_own(TimePart::month);
      if (!take_own(TimePart::day)) return;
    } else if (!take_own(TimePart::day_of_year)) {
      take(TimePart::day, TimePart::day_of_year);
    }
  }
  if (!has_clock &&
      (take_own(TimePart::hhmm) || (take_own(TimePart::hour) && take_own(TimePart::minute))))
    take_own(TimePart::second);
}

/// Stamps like the start's in a later column, which the heading or the next row shows to be ends.
std::vector<int> end_columns(const Sheet& sheet, const std::vector<int>& starts,
                             const std::vector<int>& candidates) {
  const int last = starts.back();
  const std::optional<Stamp> start = first_stamp(sheet, last);
  for (const int column : candidates) {
    const std::optional<Stamp> end = column > last ? first_stamp(sheet, column) : std::nullopt;
    const bool is_alike = start ? end && end->seconds.has_value() == start->seconds.has_value()
                                : column == last + 1 && rises(sheet, column);
    if (is_alike && (names_end(sheet.headings(column)) ||
                     (start && sheet.cell(0, column) == sheet.cell(1, last) &&
                      sheet.cell(0, column) != sheet.cell(0, last))))
      return {column};
  }
  return {};
}

/// A date, a clock, or both, from stamps and parts. It is empty if there are too few of those.
TimeColumns calendar_columns(const Sheet& sheet, const std::vector<int>& candidates) {
  const std::optional<int> headed = column_headed_time(sheet);
  std::optional<int> date;
  std::optional<int> clock;
  for (const int column : candidates) {
    const std::optional<Stamp> stamp = first_stamp(sheet, column);
    if (!stamp) continue;
    if (stamp->date && stamp->seconds && (!date || column == headed)) {
      date = clock = column;
      break;
    }
    std::optional<int>& first = stamp->date ? date : clock;
    if (!first) first = column;
  }
  TimeColumns time;
  if (date) time.stamps.push_back(*date);
  if (clock && clock != date) time.stamps.push_back(*clock);
  std::map<TimePart, int> parts = named_parts(sheet, candidates);
  if (headed && !clock && std::count(candidates.begin(), candidates.end(), *headed) > 0 &&
      lies_within(sheet, *headed, 2400))
    parts.emplace(lies_within(sheet, *headed, 24) ? TimePart::hour : TimePart::hhmm, *headed);
  add_parts(parts, date.has_value(), clock.has_value(), time);
  if (time.stamps.empty() && time.parts.size() == 1 && time.parts[0].first != TimePart::hhmm)
    return {};
  // Parts that come before coarser ones are more likely a running time and labels.
  if (time.stamps.empty() && time.parts.size() == 2 &&
      time.parts[1].second < time.parts[0].second && rises(sheet, time.parts[1].second) &&
      time.parts[1].first >= TimePart::hour)
    return {};
  if (!time.stamps.empty()) time.ends = end_columns(sheet, time.stamps, candidates);
  return time;
}

/// The first column, unless another one's heading names the time.
int plain_time_column(const Sheet& sheet, const TableFormat& format,
                      std::vector<std::string>& warnings) {
  int first = 0;
  while (first + 2 < sheet.width() && !is_number(sheet.cell(0, first)) &&
         !is_number(sheet.cell(1, first)) && !names_time(sheet.headings(first)))
    ++first;
  if (names_time(sheet.headings(first))) return first;
  const std::optional<int> values = sheet.column_called(format.wanted_heading());
  const bool is_counter = counts_rows(sheet, first);
  const auto doubt = [&](int taken, const std::string& because) {
    warnings.push_back(
        fmt::format("{}: {} is taken as the time, though {}; set the table's 'Time column'",
                    sheet.place(0).text(), sheet.title(taken), because));
    return taken;
  };
  std::optional<int> rival;
  // With two columns the second holds the values.
  for (int column = first + 1; column < sheet.width(); ++column) {
    if (column == values || (!values && sheet.width() == first + 2) || !rises(sheet, column))
      continue;
    // Beside a counter, a unit or the size of Unix time is sign enough.
    const bool seems_time =
        is_counter && names_counter(sheet.headings(first)) &&
        (seconds_in(sheet.name(column)) || parse_number(sheet.cell(0, column)) > 1e9);
    if (!seems_time && !names_time(sheet.headings(column))) {
      if (!rival) rival = column;
    } else if (first == values || !rises(sheet, first) ||
               (is_counter && names_counter(sheet.headings(first)))) {
      return column;
    } else if (is_counter) {
      return doubt(column, sheet.title(first) + " might be");
    } else {
      return doubt(first, sheet.title(column) + " might be");
    }
  }
  const bool is_unsure = is_counter && !format.time_unit && format.use == TableFormat::Use::data;
  if (is_unsure && names_counter(sheet.headings(first)))
    return doubt(first, "it seems to count the rows, and its 'Time unit' is not set");
  if (is_unsure && rival && sheet.row_count() > 2)
    return doubt(first, "it may just count the rows, and " + sheet.title(*rival) + " might be");
  return first;
}

/// A logger may give each channel its own times, in the column before it.
int own_time_column(const Sheet& sheet, int time, const TableFormat& format) {
  const int values = sheet.column_called(format.wanted_heading()).value_or(0);
  for (int column = values - 1; column > time && !sheet.name(time).empty(); --column) {
    if (sheet.name(column) == sheet.name(time)) return column;
  }
  return time;
}

TimeColumns given_columns(const Sheet& sheet, const TableFormat& format) {
  std::vector<int> columns;
  for (const std::string& name : format.time_columns)
    columns.push_back(sheet.required_column(name, "Time column"));
  if (format.time_format.find('%') != std::string::npos) return {{}, columns, {}, {}};
  if (columns.size() == 1 && (format.time_unit || !format.time_format.empty()) &&
      is_number(sheet.cell(0, columns[0])))
    return {columns[0], {}, {}, {}};
  TimeColumns time = calendar_columns(sheet, columns);
  if (time.all().size() == columns.size()) return time;
  if (columns.size() == 1) return {columns[0], {}, {}, {}};
  if (columns.size() == 2 && !end_columns(sheet, {columns[0]}, columns).empty())
    return {columns[0], {}, {}, {columns[1]}};

  // Where the headings do not tell, the order does.
  const bool has_date = first_stamp(sheet, columns[0]).has_value();
  const std::vector order{TimePart::year, TimePart::month,  TimePart::day,
                          TimePart::hour, TimePart::minute, TimePart::second};
  time = {};
  std::size_t next = 0;
  for (const int column : columns) {
    if (const auto stamp = first_stamp(sheet, column)) {
      time.stamps.push_back(column);
      next = stamp->seconds ? order.size() : 3;
    } else if (next < order.size() && (has_date || columns.size() > 2)) {
      time.parts.emplace_back(order[next++], column);
    } else {
      throw InputError(sheet.place(0),
                       "it is not clear what " + sheet.title(column) + " adds to the time",
                       "List the year, month, day, hour, minute and second in this order as the "
                       "table's 'Time column', or set its 'Time format', such as '%Y %j %H'.");
    }
  }
  return time;
}

}  // namespace

std::vector<int> TimeColumns::all() const {
  std::vector<int> columns = stamps;
  if (number) columns.push_back(*number);
  for (const auto& part : parts) columns.push_back(part.second);
  columns.insert(columns.end(), ends.begin(), ends.end());
  std::sort(columns.begin(), columns.end());
  return columns;
}

bool counts_rows(const Sheet& sheet, int column) {
  const std::vector<double> numbers = rough_numbers(sheet, column);
  return !numbers.empty() && numbers[0] == std::trunc(numbers[0]) &&
         std::adjacent_find(numbers.begin(), numbers.end(),
                            [](double a, double b) { return b != a + 1; }) == numbers.end();
}

TimeColumns find_time_columns(const Sheet& sheet, const TableFormat& format,
                              std::vector<std::string>& warnings) {
  if (!format.time_columns.empty()) return given_columns(sheet, format);
  std::vector<int> columns(sheet.width());
  std::iota(columns.begin(), columns.end(), 0);
  const std::optional<int> headed = column_headed_time(sheet);
  if (format.time_format.find('%') != std::string::npos) {
    const auto fitting = std::find_if(columns.begin(), columns.end(), [&](int column) {
      return parse_stamp(sheet.cell(0, column), format.time_format);
    });
    if (fitting != columns.end()) return {{}, {*fitting}, {}, {}};
    const TimeColumns time = calendar_columns(sheet, columns);
    return {{}, time.all().empty() ? std::vector{headed.value_or(0)} : time.all(), {}, {}};
  }
  // The values are no part of the time, whatever their heading.
  if (const auto values = sheet.column_headed(format.wanted_heading());
      values && *values < sheet.width() && is_number(sheet.cell(0, *values)))
    columns.erase(columns.begin() + *values);

  const int usual = headed.value_or(0);
  const bool is_plain =
      !format.time_format.empty() ||
      (is_number(sheet.cell(0, usual)) &&
       (format.use == TableFormat::Use::desired ||
        (headed && rises(sheet, usual) && part_named(sheet.headings(usual)) != TimePart::hhmm &&
         (format.time_unit || !first_stamp(sheet, usual)))));
  TimeColumns time = is_plain ? TimeColumns() : calendar_columns(sheet, columns);
  if (time.all().empty()) {
    time.number = headed ? *headed : plain_time_column(sheet, format, warnings);
    time.number = own_time_column(sheet, *time.number, format);
    if (columns.size() > 2 || length(columns) < sheet.width())
      time.ends = end_columns(sheet, {*time.number}, columns);
  } else if (time.stamps.size() == 1 && time.ends.empty()) {
    time.stamps[0] = own_time_column(sheet, time.stamps[0], format);
  }
  return time;
}

}  // namespace orcon::input
