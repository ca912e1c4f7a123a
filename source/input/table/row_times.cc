#include "input/table/row_times.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/algebra.h"
#include "input/table/readings.h"
#include "text/words.h"

namespace orcon::input {
namespace {

/// The years 2000 to 2100, in which a number is taken for a date.
constexpr double earliest_date = 946684800;
constexpr double latest_date = 4102444800;
/// What a spreadsheet has for 1970-01-01.
constexpr double serial_of_1970 = 25569;
/// About the year 9999.
constexpr double last_date = 2.5e11;

bool is_recent(double date) { return date >= earliest_date && date < latest_date; }

double date_of_serial(double serial) { return (serial - serial_of_1970) * seconds_per_day; }

std::vector<double> all_numbers(const Sheet& sheet, int column, const TableFormat& format,
                                std::vector<std::string>& warnings) {
  Readings readings = read_numbers(sheet, column, format, false, warnings);
  if (readings.flaws.empty()) return std::move(readings.values);
  const auto& [row, flaw] = *readings.flaws.begin();
  if (row > 0 || is_number(sheet.cell(1, column))) throw InputError(flaw);
  throw InputError(sheet.place(0),
                   in_quotes(sheet.cell(0, column)) + " in " + sheet.title(column) + " is no time",
                   "Set the table's 'Time column', or its 'Time format' such as '%d.%m. %H:%M'.");
}

/// Days with few decimals miss their minute or second.
void round_serial_dates(const Sheet& sheet, int column, std::vector<double>& dates) {
  constexpr double finest_rounding = 1e-3;
  std::size_t decimals = 0;
  for (int row = 0; row < sheet.row_count(); ++row) {
    const std::string& cell = sheet.cell(row, column);
    decimals =
        std::max(decimals, cell.size() - std::min(cell.find_last_of(".,"), cell.size() - 1) - 1);
  }
  const double rounding = std::max(
      finest_rounding, seconds_per_day * std::pow(10.0, -static_cast<double>(decimals)) * 0.51);
  for (const double grain : {seconds_per_hour, 60.0, 1.0}) {
    const auto is_near = [&](double date) {
      return std::abs(std::remainder(date, grain)) <= rounding;
    };
    if (rounding > grain / 4 || !std::all_of(dates.begin(), dates.end(), is_near)) continue;
    for (double& date : dates) date = grain * std::round(date / grain);
    return;
  }
}

/// The unit in which the first number is a date of Unix time.
std::optional<double> unix_unit(double first, const std::optional<double>& named) {
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (is_recent(first * unit) && named.value_or(unit) == unit) return unit;
  }
  return std::nullopt;
}

/// Whether the rows keep their usual step wherever the offset changes, and it changes somewhere.
bool explains_clock_changes(const std::vector<double>& local, const std::vector<double>& offsets,
                            double step) {
  const double jitter = std::min(step, seconds_per_hour) / 4;
  for (int row = 1; row < length(local); ++row) {
    const double change = offsets[row] - offsets[row - 1];
    if (change != 0 && !(std::abs(local[row] - local[row - 1] - change - step) <= jitter))
      return false;
  }
  return std::adjacent_find(offsets.begin(), offsets.end(), std::not_equal_to()) != offsets.end();
}

std::vector<double> guessed_offsets(const Sheet& sheet, RowTimes& rows) {
  const double step = usual_step(rows.times);
  const auto is_off_by_an_hour = [&](double a, double b) {
    return std::abs(std::abs(b - a - step) - seconds_per_hour) <= seconds_per_hour / 4;
  };
  const bool is_suspect = std::adjacent_find(rows.times.begin(), rows.times.end(),
                                             is_off_by_an_hour) != rows.times.end();
  for (const TimeZone& zone : is_suspect ? zones_with_summer_time() : std::vector<TimeZone>()) {
    std::vector<double> offsets = offsets_in(zone, rows.times);
    if (!explains_clock_changes(rows.times, offsets, step)) continue;
    const auto change = std::adjacent_find(offsets.begin(), offsets.end(), std::not_equal_to());
    rows.warnings.push_back(fmt::format(
        "{}: the clocks seem to go {} here for summer time, as in {}, so the rows are taken as "
        "evenly spaced; set the table's 'Time zone', to 'UTC' if there was no clock change",
        sheet.place(static_cast<int>(change - offsets.begin()) + 1).text(),
        change[1] > change[0] ? "forward" : "back", zone.name()));
    return offsets;
  }
  return std::vector<double>(rows.times.size());
}

}  // namespace

std::optional<int> RowTimes::backward_row() const {
  double latest = -infinity;
  for (int row = 0; row < length(times); ++row) {
    if (times[row] < latest) return row;
    latest = std::fmax(latest, times[row]);
  }
  return std::nullopt;
}

double usual_step(const std::vector<double>& times) {
  std::vector<double> steps;
  for (std::size_t k = 1; k < times.size(); ++k) {
    if (std::abs(times[k] - times[k - 1]) > 0) steps.push_back(std::abs(times[k] - times[k - 1]));
  }
  if (steps.empty()) return 0;
  const auto middle = steps.begin() + (length(steps) - 1) / 2;
  std::nth_element(steps.begin(), middle, steps.end());
  return *middle;
}

void apply_time_zone(const Sheet& sheet, const std::optional<TimeZone>& zone, RowTimes& rows) {
  rows.has_zone = zone.has_value();
  rows.offsets = zone ? offsets_in(*zone, rows.times) : guessed_offsets(sheet, rows);
  for (int row = 0; row < length(rows.times); ++row) rows.times[row] -= rows.offsets[row];
}

RowTimes times_of_numbers(const Sheet& sheet, const TimeColumns& columns,
                          const TableFormat& format) {
  RowTimes rows;
  const int column = columns.number.value_or(0);
  rows.times = all_numbers(sheet, column, format, rows.warnings);
  if (format.use == TableFormat::Use::desired) return rows;
  const Headings headings = sheet.headings(column);
  const bool is_told = !format.time_format.empty();
  const std::optional<double> named =
      format.time_unit || is_told ? format.time_unit : time_unit_named(headings);
  const double first = *std::min_element(rows.times.begin(), rows.times.end());
  const double step = usual_step(rows.times);
  const std::optional<double> of_unix = unix_unit(first, named);
  const bool is_unix = is_told ? format.time_format == "unix" : of_unix.has_value();
  const bool is_serial = is_told ? !is_unix
                                 : named.value_or(seconds_per_day) == seconds_per_day &&
                                       is_recent(date_of_serial(first)) &&
                                       (step <= 1 || names_date(headings));
  const double unit = is_serial ? seconds_per_day : of_unix.value_or(named.value_or(1));

  for (const int end : columns.ends) {
    rows.lengths = all_numbers(sheet, end, format, rows.warnings);
    for (int row = 0; row < sheet.row_count(); ++row)
      rows.lengths[row] = unit * (rows.lengths[row] - rows.times[row]);
  }
  for (int row = 0; row < sheet.row_count(); ++row) {
    double& time = rows.times[row];
    time = is_serial ? date_of_serial(time) : unit * time;
    if (std::abs(time) < (is_unix || is_serial ? last_date : infinity)) continue;
    throw InputError(sheet.place(row),
                     "the time " + in_quotes(sheet.cell(row, column)) + " is too large",
                     "Correct it, or the table's 'Time unit' or 'Time format'.");
  }
  rows.form = fmt::format("in units of {:g} s", unit);
  if (unit == 1) rows.form = "in s";
  if (!is_unix && !is_serial) {
    if (!named && names_unclear_unit(headings))
      rows.warnings.push_back(
          fmt::format("{}: the times in {} are taken as seconds; set the table's 'Time unit'",
                      sheet.place(0).text(), sheet.title(column)));
    return rows;
  }

  rows.kind = RowTimes::Kind::dated;
  if (is_unix) {
    rows.first_number = unit * first;
    rows.form = "as Unix time " + rows.form;
    rows.has_zone = true;
    for (const double time : rows.times) {
      const cctz::time_point<cctz::seconds> instant(cctz::seconds(std::llround(time)));
      rows.offsets.push_back(format.time_zone.value_or(TimeZone()).lookup(instant).offset);
    }
    return rows;
  }
  rows.first_number = named.value_or(1) * first;
  rows.form = "as a spreadsheet's days";
  // Seconds since midnight are numbers of the same size, in round steps.
  if (!is_told && !named && !names_date(headings) && std::abs(std::remainder(step, 1e-3)) < 1e-9) {
    rows.warnings.push_back(fmt::format(
        "{}: {} is taken as a spreadsheet's date, {}; set the table's 'Time format' to "
        "'spreadsheet', or else its 'Time unit'",
        sheet.place(0).text(), in_quotes(sheet.cell(0, column)), date_text(rows.times[0])));
  }
  round_serial_dates(sheet, column, rows.times);
  apply_time_zone(sheet, format.time_zone ? format.time_zone : time_zone_named(headings), rows);
  return rows;
}

}  // namespace orcon::input
