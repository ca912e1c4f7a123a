#include "input/time_column.h"

#include <algorithm>
#include <utility>

#include "core/algebra.h"
#include "text/words.h"

namespace orcon::input {
namespace {

constexpr double seconds_per_day = 86400;

std::optional<int> headed_time_column(const Sheet& sheet) {
  if (const auto column = sheet.column_headed("time")) return column;
  // A capital T is more likely a temperature.
  const std::optional<int> column = sheet.column_headed("t");
  for (const Text& heading : column ? sheet.headings(*column) : std::vector<Text>()) {
    if (heading.value[0] == 't') return column;
  }
  return std::nullopt;
}

std::vector<int> find_time_columns(const Sheet& sheet, bool is_literal) {
  const std::optional<int> headed = headed_time_column(sheet);
  const int plain = headed.value_or(0);
  if ((headed || is_literal) && !parse_stamp(sheet.cell(0, plain))) return {plain};
  int date = -1;
  int clock = -1;
  for (int column = 0; column < sheet.width(); ++column) {
    const std::optional<Stamp> stamp = parse_stamp(sheet.cell(0, column));
    if (!stamp) continue;
    if (stamp->date && stamp->seconds && (date < 0 || column == headed)) return {column};
    int& first = stamp->date ? date : clock;
    if (first < 0) first = column;
  }
  if (date >= 0 && clock >= 0) return {date, clock};
  return {date < 0 && clock < 0 ? plain : std::max(date, clock)};
}

/// As in "time [h]", "time_h", "t/min", "time in h" or "Hours", or in a row of units.
double unit_of_heading(const std::vector<Text>& headings) {
  for (const auto& [text, place] : headings) {
    const std::size_t open = text.find_first_of("[(");
    if (open == std::string::npos) {
      if (const auto unit = seconds_in(text.substr(text.find_last_of("_/, ") + 1))) return *unit;
      continue;
    }
    const std::string name =
        trimmed(text.substr(open + 1, text.find_first_of("])", open) - open - 1));
    if (name.empty() || name == "-") continue;
    if (const auto unit = seconds_in(name.substr(name.rfind(' ') + 1))) return *unit;
    throw InputError(place, "the unit of time " + in_quotes(name) + " is not known",
                     "Write ms, s, min, h or d, or set the table's 'Time unit'.");
  }
  return 1;
}

/// The times for one order of day and month, up to the first row that it cannot explain.
std::vector<double> elapsed(const std::vector<Stamp>& stamps, bool swapped) {
  std::vector<double> times;
  const double start = stamps[0].instant(swapped).value_or(0);
  double midnights = 0;
  for (const Stamp& stamp : stamps) {
    const std::optional<double> instant = stamp.instant(swapped);
    if (!instant) break;
    const double time = *instant - start + midnights;
    // A clock that falls back by half a day or more has passed midnight.
    const bool wraps = !stamp.date && !times.empty() &&
                       time <= times.back() - seconds_per_day / 2 && *instant < seconds_per_day / 2;
    if (wraps) midnights += seconds_per_day;
    const double later = wraps ? time + seconds_per_day : time;
    if (!times.empty() && later < times.back()) break;
    times.push_back(later);
  }
  return times;
}

double widest_step(const std::vector<double>& times) {
  double widest = 0;
  for (std::size_t k = 1; k < times.size(); ++k) widest = std::max(widest, times[k] - times[k - 1]);
  return widest;
}

std::vector<Stamp> read_stamps(const Sheet& sheet, const std::vector<int>& columns) {
  bool counts_minutes = false;
  for (const Text& heading : sheet.headings(columns.back())) {
    const std::string text = folded(heading.value);
    counts_minutes |=
        text.find("m:s") != std::string::npos && text.find("h:m") == std::string::npos;
  }
  std::vector<Stamp> stamps;
  for (int row = 0; row < sheet.row_count(); ++row) {
    std::string text;
    for (const int column : columns) text += sheet.cell(row, column) + " ";
    std::optional<Stamp> stamp = parse_stamp(trimmed(text));
    if (!stamp || (row > 0 && stamp->date.has_value() != stamps[0].date.has_value()) ||
        (columns.size() > 1 && !stamp->seconds)) {
      throw InputError(sheet.place(row),
                       in_quotes(trimmed(text)) + " is no time like the first row's",
                       "Write it like 2026-01-31 18:30:00, or remove the row.");
    }
    if (counts_minutes && stamp->is_short_clock) stamp->seconds = stamp->seconds.value_or(0) / 60;
    stamps.push_back(*stamp);
  }
  return stamps;
}

[[noreturn]] void fail_backwards(const Sheet& sheet, int row) {
  throw InputError(sheet.place(row), "the time goes back here",
                   "Sort the rows by increasing time. Where summer time ends, give the times in "
                   "UTC or with their offsets.");
}

std::vector<double> stamp_times(const Sheet& sheet, const std::vector<int>& columns,
                                DateOrder order) {
  std::vector<Stamp> stamps = read_stamps(sheet, columns);
  std::vector<double> times = elapsed(stamps, order == DateOrder::month_first);
  std::vector<double> other = order == DateOrder::automatic ? elapsed(stamps, true) : times;
  if (other.size() > times.size()) std::swap(times, other);
  if (const int row = length(times); row < sheet.row_count()) {
    const bool exists = stamps[row].instant(false) || stamps[row].instant(true);
    if (exists && row > 0 && order == DateOrder::automatic) fail_backwards(sheet, row);
    throw InputError(sheet.place(row),
                     "the date " + in_quotes(sheet.cell(row, columns[0])) +
                         " does not exist, or is out of order",
                     "Correct it, or the table's 'Date order'.");
  }
  if (other.size() < times.size() || other == times) return times;
  // Rows that are less than a day apart do not jump by a month at each midnight.
  if (widest_step(other) < widest_step(times)) std::swap(times, other);
  if (widest_step(times) < seconds_per_day) return times;
  const auto row = static_cast<int>(std::mismatch(times.begin(), times.end(), other.begin()).first -
                                    times.begin());
  throw InputError(sheet.place(row),
                   "the date " + in_quotes(sheet.cell(row, columns[0])) +
                       " is ambiguous: its day or its month may come first",
                   "Set the table's 'Date order' to 'day first' or 'month first', or write dates "
                   "like 2026-01-31.");
}

}  // namespace

TimeColumn::TimeColumn(const Sheet& sheet, const TimeFormat& format)
    : columns(find_time_columns(sheet, format.is_literal)),
      has_stamps(parse_stamp(sheet.cell(0, columns[0])).has_value()) {
  if (has_stamps) {
    times = stamp_times(sheet, columns, format.order);
    return;
  }
  times = sheet.numbers(columns[0], sheet.row_count(), format.is_literal);
  const auto back = std::is_sorted_until(times.begin(), times.end());
  if (back != times.end()) fail_backwards(sheet, static_cast<int>(back - times.begin()));
  if (format.is_literal) return;
  const double unit = format.unit ? *format.unit : unit_of_heading(sheet.headings(columns[0]));
  for (double& time : times) time *= unit;
}

}  // namespace orcon::input
