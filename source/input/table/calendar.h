#pragma once

#include <cctz/time_zone.h>

#include <optional>
#include <string>
#include <vector>

#include "namespaces.h"

/// A *local time* is what a calendar and a clock show, in seconds since they showed 1970-01-01
/// 00:00. An *offset* is the seconds by which it is ahead of UTC.
namespace orcon::input {

using TimeZone = cctz::time_zone;

inline constexpr double seconds_per_hour = 3600;
inline constexpr double seconds_per_day = 86400;
/// Stands for no year in particular. It is no leap year.
inline constexpr int typical_year = 2001;

/// The local time at which the day begins, or nothing if there is no such day.
[[nodiscard]] std::optional<double> start_of_day(int year, int month, int day);

[[nodiscard]] int year_of(double local_time);

/// The same day and clock in the typical year. 29 February becomes 1 March.
[[nodiscard]] double in_typical_year(double local_time);

/// Such as "2026-01-31 18:30", with the seconds if it has any.
[[nodiscard]] std::string date_text(double local_time, bool with_year = true);

/// By its name in the tz database, or by its offset as in "UTC+1".
[[nodiscard]] std::optional<TimeZone> zone_named(const std::string& name);

/// The offset of each of these ascending local times. Where the clocks go back, a time is taken as
/// the later one once the earlier has passed. It is not a number for a time that the clocks skip.
[[nodiscard]] std::vector<double> offsets_in(const TimeZone& zone,
                                             const std::vector<double>& local_times);

/// One zone for each of the common rules for summer time.
[[nodiscard]] std::vector<TimeZone> zones_with_summer_time();

}  // namespace orcon::input
