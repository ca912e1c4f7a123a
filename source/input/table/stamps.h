#pragma once

#include <array>
#include <optional>
#include <string>

#include "namespaces.h"

namespace orcon::input {

enum class DateOrder { day_first, month_first, year_first };

/// A date, a clock time or both, as loggers and spreadsheets write them.
struct Stamp {
  static constexpr int no_year = -1;

  /// The year, the month and the day, if the day comes first where that is in doubt.
  std::optional<std::array<int, 3>> date;
  bool month_may_lead = false;
  bool year_may_lead = false;
  /// As in 31.01.2026, where few put the month first.
  bool has_points = false;
  /// Since midnight.
  std::optional<double> seconds;
  /// Whether the clock has just two fields and no fraction, which are taken as hours and minutes.
  bool is_short_clock = false;
  /// Seconds ahead of UTC.
  std::optional<double> offset;

  /// In seconds since 1970, or else since midnight; nothing if there is no such day.
  [[nodiscard]] std::optional<double> local_time(DateOrder order) const;
};

[[nodiscard]] std::optional<Stamp> parse_stamp(const std::string& cell);

/// A date of digits alone, such as 20260131 or 202601311800.
[[nodiscard]] std::optional<Stamp> parse_digit_stamp(const std::string& cell);

/// By a format of strptime, which may also have %f for the fraction of a second.
[[nodiscard]] std::optional<Stamp> parse_stamp(const std::string& cell, const std::string& format);

/// The start and the end of "06:00-11:00", "6 - 11", or of two dates with "-", "/" or "to" between.
[[nodiscard]] std::optional<std::array<Stamp, 2>> parse_slot(const std::string& cell);

/// The year that two digits stand for.
[[nodiscard]] int full_year(int two_digits);

}  // namespace orcon::input
