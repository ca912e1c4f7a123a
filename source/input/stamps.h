#pragma once

#include <array>
#include <optional>
#include <string>

namespace orcon::input {

enum class DateOrder { automatic, day_first, month_first };

/// A date, a clock time or both, as loggers and spreadsheets write them.
struct Stamp {
  /// The year, the month and the day. If `may_swap`, the last two may be the other way round.
  std::optional<std::array<int, 3>> date;
  bool may_swap = false;
  /// Since midnight.
  std::optional<double> seconds;
  /// Whether the clock has just two fields and no fraction, which are taken as hours and minutes.
  bool is_short_clock = false;
  /// Seconds ahead of UTC.
  double zone = 0;

  /// Since some fixed time; nothing if there is no such day.
  [[nodiscard]] std::optional<double> instant(bool swapped) const;
};

[[nodiscard]] std::optional<Stamp> parse_stamp(const std::string& cell);

/// The seconds in a unit such as "h" or "Minutes".
[[nodiscard]] std::optional<double> seconds_in(const std::string& unit);

}  // namespace orcon::input
