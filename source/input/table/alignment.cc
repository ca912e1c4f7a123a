#include "input/table/alignment.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/algebra.h"
#include "text/words.h"

namespace orcon::input {
namespace {

using Kind = RowTimes::Kind;

/// That of the last row which is not later, or of the first.
double offset_at(const RowTimes& time, double local_time) {
  int row = 0;
  while (row + 1 < length(time.times) && time.local_time(row) < local_time &&
         time.local_time(row + 1) <= local_time)
    ++row;
  return time.offsets[row];
}

/// The last row may hold for another step.
bool reaches(const Series& series, double from, double to) {
  const std::vector<double>& times = series.time.times;
  const double last_step = times.back() - times[times.size() - 2];
  return times.front() <= from && to <= times.back() + (series.format.holds ? last_step : 0);
}

double aligned_origin(const Series& series, const StartDate& start) {
  const RowTimes& time = series.time;
  double local = start.local_time;
  if (time.kind == Kind::yearless) {
    local = in_typical_year(local);
    // The rows may run over New Year.
    if (local + seconds_per_day < time.local_time(0) && year_of(time.times.back()) > typical_year)
      local += 365 * seconds_per_day;
  }
  return local - (time.has_zone && start.offset ? *start.offset : offset_at(time, local));
}

}  // namespace

std::string StartDate::text() const {
  if (!offset) return date_text(local_time, has_year);
  const int minutes = static_cast<int>(std::abs(*offset) / 60);
  return fmt::format("{} {}", date_text(local_time, has_year),
                     minutes == 0 ? "UTC"
                                  : fmt::format("{}{:02}:{:02}", *offset < 0 ? '-' : '+',
                                                minutes / 60, minutes % 60));
}

std::optional<StartDate> find_start_date(const std::optional<Stamp>& given,
                                         const std::vector<Series>& tables) {
  std::optional<StartDate> start;
  if (given)
    start = {given->local_time(DateOrder::day_first).value_or(0), given->offset, true, true, ""};
  // A typical year fits any other.
  for (const Kind kind : {Kind::dated, Kind::yearless}) {
    for (const Series& series : tables) {
      if (start || series.time.kind != kind) continue;
      const RowTimes& time = series.time;
      start = {time.local_time(0), time.has_zone ? std::optional(time.offsets[0]) : std::nullopt,
               false, kind == Kind::dated, series.format.name};
    }
  }
  for (const Series& series : tables) {
    if (!start || start->offset || !series.time.has_zone) continue;
    start->offset = offset_at(series.time, start->local_time);
    start->table = series.format.name;
  }
  return start;
}

double origin_of(const Series& series, const std::optional<StartDate>& start, double end_time,
                 std::vector<std::string>& warnings) {
  const RowTimes& time = series.time;
  if (time.kind == Kind::plain) return 0;
  const double first = time.times[0];
  if (!start) return first;
  const std::string place = series.places[0].text();
  if (time.kind == Kind::clock) {
    if (std::remainder(first - start->local_time, seconds_per_day) != 0) {
      warnings.push_back(fmt::format(
          "{}: clock times without a date count from the first row, though t = 0 is {}; give "
          "dates or plain times if that is not meant",
          place, start->text()));
    }
    return first;
  }
  const double origin = aligned_origin(series, *start);
  // Tables of different periods may well be meant side by side.
  const bool fits_apart = reaches(series, first, first + end_time);
  if (!start->is_given && origin != first &&
      !reaches(series, origin, origin + (fits_apart ? end_time : 0))) {
    warnings.push_back(fmt::format(
        "{}: the dates from {} do not cover the horizon from {}, so they are not aligned with the "
        "other tables and count from their own first row; set Time/Start date, or the table's "
        "'Date order'",
        place, date_text(time.local_time(0), time.kind == Kind::dated), start->text()));
    return first;
  }
  if (!time.has_zone && start->offset && !start->table.empty()) {
    warnings.push_back(fmt::format(
        "{}: the dates have no time zone, so they are taken to have that of the table {}; set this "
        "table's 'Time zone'",
        place, in_quotes(start->table)));
  }
  return origin;
}

}  // namespace orcon::input
