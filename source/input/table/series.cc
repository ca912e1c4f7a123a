#include "input/table/series.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/algebra.h"
#include "input/table/time_columns.h"
#include "text/words.h"

namespace orcon::input {
namespace {

bool contains(const std::vector<int>& columns, int column) {
  return std::count(columns.begin(), columns.end(), column) > 0;
}

bool has_numbers(const Sheet& sheet, int column) {
  for (int row = 0; row < sheet.row_count(); ++row) {
    if (is_number(sheet.cell(row, column))) return true;
  }
  return false;
}

/// The rows for each value that a column has, and those values in the order of their appearance.
struct Labels {
  Labels(const Sheet& sheet, int column) {
    std::map<std::string, int> index;
    for (int row = 0; row < sheet.row_count(); ++row) {
      const auto [found, is_new] = index.emplace(sheet.cell(row, column), length(names));
      if (is_new) {
        names.push_back(found->first);
        rows.emplace_back();
      }
      rows[found->second].push_back(row);
      if (row > 0 && sheet.cell(row - 1, column) != found->first) ++changes;
    }
  }

  [[nodiscard]] std::string text() const {
    constexpr int most_shown = 6;
    std::vector<std::string> shown;
    for (int k = 0; k < std::min(length(names), most_shown); ++k)
      shown.push_back(in_quotes(names[k]));
    return fmt::format("{}{}", fmt::join(shown, ", "),
                       length(names) > most_shown ? " and more" : "");
  }

  std::vector<std::string> names;
  std::vector<std::vector<int>> rows;
  int changes = 0;
};

Sheet rows_where(const Sheet& sheet, const std::string& heading, const std::string& value) {
  const int column = sheet.required_column(heading, "Where");
  std::vector<int> rows;
  for (int row = 0; row < sheet.row_count(); ++row) {
    const std::string& cell = sheet.cell(row, column);
    if (folded(cell) == folded(value) ||
        (parse_number(cell) && parse_number(cell) == parse_number(value)))
      rows.push_back(row);
  }
  if (rows.size() > 1) return sheet.selection(rows);
  throw InputError(
      sheet.place(0),
      fmt::format("fewer than two rows have {} in {}", in_quotes(value), sheet.title(column)),
      "Correct the table's 'Where'. That column has " + Labels(sheet, column).text() + ".");
}

}  // namespace

Sheet rows_wanted(Sheet sheet, const TableFormat& format) {
  for (const auto& [heading, value] : format.where) sheet = rows_where(sheet, heading, value);
  return sheet;
}

int find_values(const Sheet& sheet, const std::vector<int>& time, const TableFormat& format,
                std::vector<std::string>& warnings) {
  const std::string& wanted = format.wanted_heading();
  const std::optional<int> headed =
      format.column.empty() ? sheet.column_headed(wanted) : sheet.column_called(wanted);
  std::vector<int> others;
  std::vector<std::string> names;
  for (int column = 0; column < sheet.width(); ++column) {
    if (contains(time, column)) continue;
    others.push_back(column);
    if (!sheet.name(column).empty()) names.push_back(sheet.name(column));
  }
  if (headed && !contains(time, *headed)) {
    const std::string name = sheet.name(*headed);
    if (format.use == TableFormat::Use::desired ||
        std::count(names.begin(), names.end(), name) < 2 ||
        folded(name).find(folded(wanted)) == std::string::npos || parse_number(wanted))
      return *headed;
    throw InputError(sheet.headings(*headed).at(0).place,
                     "several columns are headed " + in_quotes(name),
                     "Give each its own name, or the number of one as the table's 'Column'.");
  }
  std::vector<int> numeric;
  std::copy_if(others.begin(), others.end(), std::back_inserter(numeric), [&](int column) {
    const auto is_condition = [&](const auto& where) {
      return sheet.column_called(where.first) == column;
    };
    return others.size() == 1 ||
           (has_numbers(sheet, column) &&
            std::none_of(format.where.begin(), format.where.end(), is_condition) &&
            !(names_counter(sheet.headings(column)) && counts_rows(sheet, column)));
  });
  if (format.takes_only_column && format.column.empty() && numeric.size() == 1) {
    for (const std::string& other : format.table_names) {
      if (sheet.column_headed(other) != numeric[0]) continue;
      warnings.push_back(fmt::format(
          "{}: no column is headed {}, so that table reads the one of {}; set its Column if that "
          "is meant",
          sheet.headings(numeric[0]).at(0).place.text(), in_quotes(wanted), in_quotes(other)));
    }
    return numeric[0];
  }
  const std::string entry = format.use == TableFormat::Use::data
                                ? "Set the table's 'Column' to a heading, or to a number from 1. "
                                : "";
  throw InputError(sheet.place(0),
                   (others.size() > 1 ? "there are several columns, and none is headed "
                                      : "no column is headed ") +
                       in_quotes(wanted),
                   entry + (names.empty() ? "Add a header such as 't," + wanted +
                                                "'. If the commas are decimal commas, write points."
                                          : suggest(wanted, names)));
}

namespace {

struct TimedSheet {
  Sheet sheet;
  RowTimes time;
};

/// With the oldest row first, if the newest was.
TimedSheet with_times(Sheet sheet, const TimeColumns& columns, const TableFormat& format) {
  const auto read = columns.number ? times_of_numbers : times_of_stamps;
  RowTimes time = read(sheet, columns, format);
  // Two clock times say nothing of their order.
  if (time.backward_row() && (time.kind != RowTimes::Kind::clock || sheet.row_count() > 2)) {
    std::vector<int> rows(sheet.row_count());
    std::iota(rows.rbegin(), rows.rend(), 0);
    Sheet reversed = sheet.selection(rows);
    RowTimes forward = read(reversed, columns, format);
    if (!forward.backward_row()) return {std::move(reversed), std::move(forward)};
  }
  return {std::move(sheet), std::move(time)};
}

int repeated_times(const std::vector<double>& times) {
  int count = 0;
  for (int row = 1; row < length(times); ++row) count += times[row] == times[row - 1] ? 1 : 0;
  return count;
}

/// Whether each label has rows enough, at times that are in order and differ.
bool each_is_a_series(const Sheet& sheet, const Labels& labels, const TimeColumns& columns,
                      const TableFormat& format) {
  return std::all_of(labels.rows.begin(), labels.rows.end(), [&](const std::vector<int>& rows) {
    if (rows.size() < 2) return false;
    const RowTimes time = with_times(sheet.selection(rows), columns, format).time;
    return !time.backward_row() && repeated_times(time.times) == 0;
  });
}

/// Where a column labels several series, the rows of the one that has the table's name.
std::optional<std::pair<int, std::vector<int>>> own_series(const TimedSheet& timed,
                                                           const TimeColumns& columns, int values,
                                                           const TableFormat& format,
                                                           std::vector<std::string>& warnings) {
  const Sheet& sheet = timed.sheet;
  const bool goes_back = timed.time.backward_row().has_value();
  const bool is_disordered = goes_back || repeated_times(timed.time.times) > 0;
  // A column of words is a likelier label than one of numbers.
  for (const bool of_numbers : {false, true}) {
    for (int column = 0; column < sheet.width(); ++column) {
      const bool is_named = names_series(sheet.headings(column));
      if (column == values || contains(columns.all(), column) ||
          is_number(sheet.cell(0, column)) != of_numbers ||
          (of_numbers && !is_disordered && !is_named))
        continue;
      const Labels labels(sheet, column);
      // At the jumps of a staircase, labels change in every second row at most.
      const bool alternate = 4 * labels.changes > 3 * (sheet.row_count() - 1);
      const bool recur = labels.changes >= length(labels.names);
      const std::optional<int> own = find_name(labels.names, format.name);
      const bool are_apart =
          goes_back || (alternate && (is_disordered || own)) || (recur && is_named);
      if (labels.names.size() < 2 || !are_apart ||
          !each_is_a_series(sheet, labels, columns, format))
        continue;
      if (own) return std::pair(column, labels.rows[*own]);
      const std::string cause = fmt::format("the rows seem to hold several series, since {} has {}",
                                            sheet.title(column), labels.text());
      const std::string remedy =
          fmt::format("the table's 'Where', such as '{} = {}'",
                      sheet.name(column).empty() ? std::to_string(column + 1) : sheet.name(column),
                      labels.names[0]);
      const Place place = sheet.place(labels.rows[1][0]);
      if (is_disordered)
        throw InputError(place, cause,
                         "Pick one by " + remedy + ", or list that column in its 'Time column'.");
      warnings.push_back(fmt::format("{}: {}; all are read as one, unless {}, picks one",
                                     place.text(), cause, remedy));
      return std::nullopt;
    }
  }
  return std::nullopt;
}

/// A file may have rows for the hour that the clocks skip, without readings.
TimedSheet without_skipped_hours(TimedSheet timed, const TimeColumns& columns, int values,
                                 const TableFormat& format) {
  std::vector<int> kept;
  for (int row = 0; row < timed.sheet.row_count(); ++row) {
    if (!std::isnan(timed.time.times[row])) {
      kept.push_back(row);
    } else if (!marks_no_reading(timed.sheet.cell(row, values))) {
      throw InputError(timed.sheet.place(row), "the clocks of the table's time zone skip this time",
                       "If the clock was not changed for summer time, set the table's 'Time zone' "
                       "to an offset such as 'UTC+1'.");
    }
  }
  if (length(kept) == timed.sheet.row_count()) return timed;
  if (kept.size() < 2)
    throw InputError(timed.sheet.place(0), "the clocks skip the times of these rows",
                     "Correct the table's 'Time zone'.");
  return with_times(timed.sheet.selection(kept), columns, format);
}

void require_order(const TimedSheet& timed, const TimeColumns& columns) {
  const auto& [sheet, time] = timed;
  const std::string title = sheet.title(columns.all()[0]);
  if (const auto row = time.backward_row()) {
    throw InputError(sheet.place(*row), "the time goes back here, in " + title,
                     std::string("Sort the rows by time, or set the table's 'Time column'.") +
                         (time.has_dates() ? " Where summer time ends, set its 'Time zone'." : ""));
  }
  const double step = usual_step(time.times);
  // Two rows at one time mark a jump.
  for (int row = 2; row < sheet.row_count() && time.has_dates(); ++row) {
    if (time.times[row] != time.times[row - 2] ||
        std::fmod(time.local_time(row), seconds_per_day) != 0 ||
        (step > 0 && step < seconds_per_day / 2))
      continue;
    throw InputError(sheet.place(row),
                     "several rows have this date in " + title + ", and no clock time",
                     "List the columns of the date and the hour as the table's 'Time column', or "
                     "pick one series by its 'Where'.");
  }
}

}  // namespace

Series read_series(Sheet sheet, const TableFormat& format, std::vector<std::string>& warnings) {
  std::vector<std::string> conditions;
  conditions.reserve(format.where.size());
  for (const auto& [heading, value] : format.where)
    conditions.push_back(in_quotes(heading) + " is " + in_quotes(value));
  sheet = rows_wanted(std::move(sheet), format);
  const TimeColumns columns = find_time_columns(sheet, format, warnings);
  const int values = find_values(sheet, columns.all(), format, warnings);
  TimedSheet timed = with_times(std::move(sheet), columns, format);
  if (const auto own = own_series(timed, columns, values, format, warnings)) {
    conditions.push_back(timed.sheet.title(own->first) + " is " + in_quotes(format.name));
    timed = with_times(timed.sheet.selection(own->second), columns, format);
  }
  timed = without_skipped_hours(std::move(timed), columns, values, format);
  require_order(timed, columns);
  warnings.insert(warnings.end(), timed.time.warnings.begin(), timed.time.warnings.end());

  const bool is_data = format.use == TableFormat::Use::data;
  Series series{format,
                std::move(timed.time),
                read_numbers(timed.sheet, values, format, is_data, warnings),
                {},
                {}};
  if (is_data && !format.missing)
    drop_markers(timed.sheet, format, series.readings.values, warnings);
  for (int row = 0; row < timed.sheet.row_count(); ++row)
    series.places.push_back(timed.sheet.place(row));

  std::vector<std::string> titles;
  for (const int column : columns.all()) titles.push_back(timed.sheet.title(column));
  series.source = fmt::format("the values in {}{}{}, and the time in {}{}{}",
                              timed.sheet.title(values), conditions.empty() ? "" : " where ",
                              fmt::join(conditions, " and "), fmt::join(titles, ", "),
                              series.time.form.empty() ? "" : ", read ", series.time.form);
  return series;
}

}  // namespace orcon::input
