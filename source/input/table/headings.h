#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/table/calendar.h"
#include "input/table/stamps.h"
#include "text/input_error.h"

/// What the heading of a column says about it. A column may have several, from the bottom up.
namespace orcon::input {

using Headings = std::vector<Text>;

/// What a column adds to the time of its row, from the coarsest to the finest.
enum class TimePart { year, month, day, day_of_year, hour, hhmm, minute, second };

/// The seconds in a unit such as "h" or "Minutes".
[[nodiscard]] std::optional<double> seconds_in(const std::string& unit);

/// As "Elapsed (s)", "timestamp" and "millis" do.
[[nodiscard]] bool names_time(const Headings& headings);
[[nodiscard]] bool names_date(const Headings& headings);
/// As "to" and "End time" do.
[[nodiscard]] bool names_end(const Headings& headings);
/// As "Sample" and "No." do.
[[nodiscard]] bool names_counter(const Headings& headings);
/// As "station" and "entity_id" do.
[[nodiscard]] bool names_series(const Headings& headings);
/// As "time_m" and "ticks" do.
[[nodiscard]] bool names_unclear_unit(const Headings& headings);
/// Whether a clock of two fields shows minutes and seconds.
[[nodiscard]] bool names_minutes_and_seconds(const Headings& headings);

/// "MM" counts as the month.
[[nodiscard]] std::optional<TimePart> part_named(const Headings& headings);

/// In seconds, as in "time [h]", "time_us", "t/min" or "Hours", or in a row of units. It refuses
/// one in brackets that it does not know.
[[nodiscard]] std::optional<double> time_unit_named(const Headings& headings);

/// As in "Date (MM/DD/YYYY)".
[[nodiscard]] std::optional<DateOrder> date_order_named(const Headings& headings);

/// As in "time(UTC)", "GMT-05:00" and "MTU (CET/CEST)".
[[nodiscard]] std::optional<TimeZone> time_zone_named(const Headings& headings);

/// The fields of a row in an EnergyPlus weather file, which has no header.
[[nodiscard]] const std::vector<std::string>& energy_plus_headings();

}  // namespace orcon::input
