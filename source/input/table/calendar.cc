#include "input/table/calendar.h"

#include <fmt/format.h>

#include <cmath>

#include "input/table/stamps.h"
#include "text/words.h"

namespace orcon::input {
namespace {

cctz::civil_second civil_of(double local_time) {
  return cctz::civil_second() + std::llround(std::floor(local_time));
}

}  // namespace

std::optional<double> start_of_day(int year, int month, int day) {
  const cctz::civil_day date(year, month, day);
  if (date.month() != month || date.day() != day) return std::nullopt;
  return seconds_per_day * static_cast<double>(date - cctz::civil_day());
}

int year_of(double local_time) { return static_cast<int>(civil_of(local_time).year()); }

double in_typical_year(double local_time) {
  const cctz::civil_day own(civil_of(local_time));
  const cctz::civil_day typical(typical_year, own.month(), own.day());
  return local_time + seconds_per_day * static_cast<double>(typical - own);
}

std::string date_text(double local_time, bool with_year) {
  const cctz::civil_second time = civil_of(local_time);
  return fmt::format("{}{:02}-{:02} {:02}:{:02}{}",
                     with_year ? fmt::format("{}-", time.year()) : "", time.month(), time.day(),
                     time.hour(), time.minute(),
                     time.second() == 0 ? "" : fmt::format(":{:02}", time.second()));
}

std::optional<TimeZone> zone_named(const std::string& name) {
  TimeZone zone;
  // The library would open any path, and "localtime" differs from machine to machine.
  const bool is_name = !name.empty() && name[0] >= 'A' && name[0] <= 'Z' &&
                       name.find_first_of(".:") == std::string::npos;
  // The database has the sign of "GMT+1" the other way round.
  const bool has_offset = folded(name).rfind("gmt", 0) == 0;
  if (is_name && !has_offset && cctz::load_time_zone(name, &zone)) return zone;
  const std::optional<Stamp> noon = parse_stamp("12:00 " + name);
  if (!noon || !noon->offset) return std::nullopt;
  return cctz::fixed_time_zone(cctz::seconds(std::llround(*noon->offset)));
}

std::vector<double> offsets_in(const TimeZone& zone, const std::vector<double>& local_times) {
  std::vector<double> offsets;
  double previous = -HUGE_VAL;
  for (const double local : local_times) {
    const auto found = zone.lookup(civil_of(local));
    const auto offset = [&](const auto& instant) {
      return std::floor(local) - static_cast<double>(instant.time_since_epoch().count());
    };
    if (found.kind == TimeZone::civil_lookup::SKIPPED) {
      offsets.push_back(NAN);
      continue;
    }
    offsets.push_back(offset(local - offset(found.pre) > previous ? found.pre : found.post));
    previous = local - offsets.back();
  }
  return offsets;
}

std::vector<TimeZone> zones_with_summer_time() {
  std::vector<TimeZone> zones;
  for (const char* name : {"Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York",
                           "Australia/Sydney", "Pacific/Auckland"}) {
    if (const auto zone = zone_named(name)) zones.push_back(*zone);
  }
  return zones;
}

}  // namespace orcon::input
