// From the stamps of the rows to their times: the order within a date, the year, and midnight.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/algebra.h"
#include "input/table/row_stamps.h"
#include "input/table/row_times.h"
#include "text/words.h"

namespace orcon::input {
namespace {

constexpr std::array order_names{"the day first", "the month first", "the year first"};

/// Up to the first date that does not exist.
std::vector<double> local_times(const std::vector<Stamp>& stamps, DateOrder order) {
  std::vector<double> times;
  for (const Stamp& stamp : stamps) {
    const std::optional<double> time = stamp.local_time(order);
    if (!time) break;
    times.push_back(*time);
  }
  return times;
}

double widest_step(const std::vector<double>& times) {
  double widest = 0;
  for (std::size_t k = 1; k < times.size(); ++k) widest = std::max(widest, times[k] - times[k - 1]);
  return widest;
}

std::vector<double> slot_lengths(const RowStamps& stamps, DateOrder order) {
  std::vector<double> lengths;
  for (int row = 0; row < length(stamps.ends); ++row) {
    const Stamp& start = stamps.starts[row];
    const Stamp& end = stamps.ends[row];
    double span = end.local_time(order).value_or(NAN) -
                  (end.date ? start.local_time(order) : start.seconds).value_or(0);
    if (start.offset && end.offset) span -= *end.offset - *start.offset;
    if (!end.date && span <= 0) span += seconds_per_day;
    if (!(span >= 0)) return {};
    lengths.push_back(span);
  }
  return lengths;
}

RowTimes clock_times(const RowStamps& stamps) {
  RowTimes rows;
  rows.kind = RowTimes::Kind::clock;
  rows.lengths = slot_lengths(stamps, DateOrder::day_first);
  double midnights = 0;
  for (int row = 0; row < length(stamps.starts); ++row) {
    const Stamp& stamp = stamps.starts[row];
    const double clock = stamp.seconds.value_or(0) - stamp.offset.value_or(0);
    const double fall = row == 0 ? 0 : rows.times.back() - midnights - clock;
    // A clock has passed midnight if it falls back by half a day, or a slot says so.
    if ((fall >= seconds_per_day / 2 && clock < seconds_per_day / 2) ||
        (fall > 0 && !rows.lengths.empty() && fall + rows.lengths[row - 1] <= seconds_per_day &&
         clock + fall + rows.lengths[row - 1] >= seconds_per_day))
      midnights += seconds_per_day;
    rows.times.push_back(clock + midnights);
  }
  return rows;
}

/// A typical year takes each month from another one, so the rows join up only without their years.
bool join_typical_year(const std::vector<Stamp>& stamps, std::vector<double>& times) {
  constexpr double jump_of_a_year = 300 * seconds_per_day;
  std::vector<double> typical;
  int jumps = 0;
  for (int row = 0; row < length(times); ++row) {
    // The hour 24 belongs to the day before.
    const double late = std::min(stamps[row].seconds.value_or(0), seconds_per_day);
    typical.push_back(in_typical_year(times[row] - late) + late);
    if (row == 0 || std::abs(times[row] - times[row - 1]) < jump_of_a_year) continue;
    const double step = typical[row] - typical[row - 1];
    if (step <= 0 || step > seconds_per_day) return false;
    ++jumps;
  }
  // A month has several rows.
  if (jumps == 0 || 2 * jumps >= length(times)) return false;
  times = std::move(typical);
  return true;
}

/// Dates without a year go on into the next one.
void pass_new_year(std::vector<double>& times) {
  constexpr double year = 365 * seconds_per_day;
  for (int row = 1; row < length(times); ++row)
    times[row] += year * std::max(0.0, std::floor((times[row - 1] - times[row]) / year + 0.25));
}

RowTimes dated_times(const Sheet& sheet, const RowStamps& stamps, DateOrder order,
                     const std::optional<TimeZone>& zone) {
  RowTimes rows;
  const std::vector<Stamp>& starts = stamps.starts;
  rows.times = local_times(starts, order);
  rows.lengths = slot_lengths(stamps, order);
  if (starts[0].month_may_lead || starts[0].year_may_lead)
    rows.form = std::string("with ") + order_names.at(static_cast<std::size_t>(order));
  const bool lacks_year = starts[0].date.value_or(std::array{0, 0, 0})[0] == Stamp::no_year;
  if (lacks_year) pass_new_year(rows.times);
  if (lacks_year || join_typical_year(starts, rows.times)) {
    rows.kind = RowTimes::Kind::yearless;
    rows.offsets.assign(starts.size(), zone ? offsets_in(*zone, {rows.times[0]})[0] : 0);
    if (std::isnan(rows.offsets[0])) rows.offsets.assign(starts.size(), 0);
    for (double& time : rows.times) time -= rows.offsets[0];
    rows.has_zone = zone.has_value();
    rows.form += rows.form.empty() ? "as a typical year" : ", as a typical year";
    return rows;
  }
  rows.kind = RowTimes::Kind::dated;
  const auto has_offset = [](const Stamp& stamp) { return stamp.offset.has_value(); };
  const std::vector<double> local = rows.times;
  const bool has_offsets = std::any_of(starts.begin(), starts.end(), has_offset);
  apply_time_zone(sheet, has_offsets ? zone.value_or(TimeZone()) : zone, rows);
  for (int row = 0; row < length(starts); ++row) {
    rows.offsets[row] = starts[row].offset.value_or(rows.offsets[row]);
    rows.times[row] = local[row] - rows.offsets[row];
  }
  return rows;
}

/// Those of the orders in which every date exists.
std::vector<DateOrder> possible_orders(const Sheet& sheet, int column,
                                       const std::vector<Stamp>& stamps,
                                       const std::optional<DateOrder>& given) {
  const auto any = [&](bool Stamp::*doubt) {
    return std::any_of(stamps.begin(), stamps.end(), [&](const Stamp& own) { return own.*doubt; });
  };
  std::vector<DateOrder> orders{given.value_or(DateOrder::day_first)};
  if (!given && any(&Stamp::month_may_lead)) orders.push_back(DateOrder::month_first);
  if (!given && any(&Stamp::year_may_lead)) orders.push_back(DateOrder::year_first);
  std::vector<DateOrder> possible;
  int furthest = 0;
  for (const DateOrder order : orders) {
    const int count = length(local_times(stamps, order));
    furthest = std::max(furthest, count);
    if (count == length(stamps)) possible.push_back(order);
  }
  if (!possible.empty()) return possible;
  throw InputError(sheet.place(furthest),
                   "the date " + in_quotes(sheet.cell(furthest, column)) + " does not exist",
                   "Correct it, or the table's 'Date order'.");
}

/// Of two readings whose times ascend, where the first is the more usual one.
RowTimes likelier(const Sheet& sheet, int column, const Stamp& first_stamp, RowTimes usual,
                  RowTimes other, bool other_has_year_first) {
  int row = 0;
  const auto elapsed = [&](const RowTimes& rows) { return rows.times[row] - rows.times[0]; };
  while (row < sheet.row_count() && !(std::abs(elapsed(usual) - elapsed(other)) > 0)) ++row;
  if (row == sheet.row_count()) return usual;
  const double widest = widest_step(usual.times);
  const double widest_other = widest_step(other.times);
  // Rows do not jump by a month at each midnight, and are seldom a year apart.
  if (std::min(widest, widest_other) < seconds_per_day)
    return widest_other < widest ? std::move(other) : std::move(usual);
  const std::string date = in_quotes(sheet.cell(row, column));
  const bool takes_other =
      other_has_year_first && widest >= 365 * seconds_per_day && widest_other < widest;
  if (takes_other || (first_stamp.has_points && !other_has_year_first && widest_other < widest)) {
    RowTimes& taken = takes_other ? other : usual;
    taken.warnings.push_back(fmt::format(
        "{}: the date {} is read {}, though it could be read {}; set the table's 'Date order'",
        sheet.place(row).text(), date, taken.form, (takes_other ? usual : other).form));
    return std::move(taken);
  }
  if (first_stamp.has_points || other_has_year_first) return usual;
  throw InputError(sheet.place(row),
                   "the date " + date + " is ambiguous: its day or its month may come first",
                   "Set the table's 'Date order' to 'day first', 'month first' or 'year first', or "
                   "write dates like 2026-01-31.");
}

}  // namespace

RowTimes times_of_stamps(const Sheet& sheet, const TimeColumns& columns,
                         const TableFormat& format) {
  const RowStamps stamps = read_stamps(sheet, columns, format);
  if (!stamps.starts[0].date) return clock_times(stamps);
  Headings headings;
  for (const int column : columns.all()) {
    for (const Text& heading : sheet.headings(column)) headings.push_back(heading);
  }
  const int column = columns.stamps.empty() ? columns.all()[0] : columns.stamps[0];
  const auto zone = format.time_zone ? format.time_zone : time_zone_named(headings);
  const std::vector<DateOrder> orders =
      possible_orders(sheet, column, stamps.starts,
                      format.date_order ? format.date_order : date_order_named(headings));

  std::vector<RowTimes> readings;
  std::optional<RowTimes> year_first;
  RowTimes furthest;
  for (const DateOrder order : orders) {
    RowTimes rows = dated_times(sheet, stamps, order, zone);
    if (const auto back = rows.backward_row()) {
      if (back > furthest.backward_row()) furthest = std::move(rows);
    } else if (order == DateOrder::year_first) {
      year_first = std::move(rows);
    } else {
      readings.push_back(std::move(rows));
    }
  }
  if (readings.empty()) return year_first.value_or(furthest);
  if (year_first) {
    const RowTimes& closest = *std::min_element(
        readings.begin(), readings.end(),
        [](auto& a, auto& b) { return widest_step(a.times) < widest_step(b.times); });
    RowTimes taken = likelier(sheet, column, stamps.starts[0], closest, *year_first, true);
    if (taken.form == year_first->form) return taken;
  }
  return readings.size() == 1
             ? readings[0]
             : likelier(sheet, column, stamps.starts[0], readings[0], readings[1], false);
}

}  // namespace orcon::input
