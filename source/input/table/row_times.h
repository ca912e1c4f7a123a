#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "input/table/format.h"
#include "input/table/sheet.h"
#include "input/table/time_columns.h"

namespace orcon::input {

/// The times of a sheet's rows, in seconds.
struct RowTimes {
  enum class Kind {
    /// Since t = 0.
    plain,
    /// Since the midnight before the first row.
    clock,
    /// Local times less their offsets.
    dated,
    /// The same in the typical year.
    yearless
  };

  [[nodiscard]] bool has_dates() const { return kind == Kind::dated || kind == Kind::yearless; }
  [[nodiscard]] double local_time(int row) const { return times[row] + offsets[row]; }
  /// A date of this century has no digits beyond a microsecond.
  [[nodiscard]] double since(double origin, int row) const {
    constexpr double ticks_per_second = 1e6;
    const double time = times[row] - origin;
    return has_dates() ? std::round(time * ticks_per_second) / ticks_per_second : time;
  }
  /// The first row that is earlier than the one above.
  [[nodiscard]] std::optional<int> backward_row() const;

  Kind kind = Kind::plain;
  /// Not a number for a local time that the clocks skip.
  std::vector<double> times;
  /// One for each row with a date. Only their changes count, unless the table `has_zone`.
  std::vector<double> offsets;
  bool has_zone = false;
  /// How long each row lasts, if the file says so.
  std::vector<double> lengths;
  /// Where dates are numbers: the first one as it stands, in seconds.
  std::optional<double> first_number;
  /// How they were read, such as "in h". May be empty.
  std::string form;
  /// Guesses that change the times.
  std::vector<std::string> warnings;
};

/// From numbers, which may also count the seconds since 1970 or a spreadsheet's days.
[[nodiscard]] RowTimes times_of_numbers(const Sheet& sheet, const TimeColumns& columns,
                                        const TableFormat& format);

/// From dates and clocks.
[[nodiscard]] RowTimes times_of_stamps(const Sheet& sheet, const TimeColumns& columns,
                                       const TableFormat& format);

/// The median of the steps that are not zero, or 0 if there are none.
[[nodiscard]] double usual_step(const std::vector<double>& times);

/// Turns the local `times` of dated rows into true ones: by the given zone or the heading's, or
/// else by the summer time that explains why the rows skip or repeat an hour.
void apply_time_zone(const Sheet& sheet, const std::optional<TimeZone>& zone, RowTimes& rows);

}  // namespace orcon::input
