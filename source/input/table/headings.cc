#include "input/table/headings.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include <cmath>
#include "text/words.h"

namespace orcon::input {
namespace {

using Words = std::vector<std::string>;

/// In lower case, split at all that is no letter, and where a capital follows a small letter.
Words words_of(const std::string& heading) {
  std::string spaced;
  char previous = 0;
  for (const char letter : heading) {
    const bool is_capital = letter >= 'A' && letter <= 'Z';
    const bool is_letter = is_capital || (letter >= 'a' && letter <= 'z') || (letter & 0x80) != 0;
    if (is_capital && previous >= 'a' && previous <= 'z') spaced += ' ';
    spaced += is_letter ? letter : ' ';
    previous = letter;
  }
  return split(folded(spaced), ' ');
}

bool has_word(const Headings& headings, const std::set<std::string>& wanted) {
  return std::any_of(headings.begin(), headings.end(), [&](const Text& heading) {
    const Words words = words_of(heading.value);
    return std::any_of(words.begin(), words.end(),
                       [&](const std::string& word) { return wanted.count(word) > 0; });
  });
}

bool has_text(const Headings& headings, const Words& wanted) {
  return std::any_of(headings.begin(), headings.end(), [&](const Text& heading) {
    const std::string text = folded(heading.value);
    return std::any_of(wanted.begin(), wanted.end(), [&](const std::string& piece) {
      return text.find(piece) != std::string::npos;
    });
  });
}

/// The last word, as in "time in h", or else the first of some length, as in "hour of day".
std::optional<double> unit_among(const Words& words) {
  const std::size_t count = words.size();
  if (count > 0 && (count == 1 || (words[count - 2] != "of" && words[count - 2] != "the"))) {
    if (const auto unit = seconds_in(words.back())) return unit;
  }
  for (std::size_t k = 0; k + 1 < count && words[k] != "of"; ++k) {
    if (const auto unit = seconds_in(words[k]); unit && (words[k].size() > 1 || k > 0)) return unit;
  }
  return std::nullopt;
}

/// What stands in the first brackets.
std::optional<std::string> bracketed(const std::string& heading) {
  const std::size_t open = heading.find_first_of("[(");
  if (open == std::string::npos) return std::nullopt;
  return trimmed(heading.substr(open + 1, heading.find_first_of("])", open) - open - 1));
}

}  // namespace

std::optional<double> seconds_in(const std::string& unit) {
  static const std::vector<std::pair<double, std::set<std::string>>> units{
      {1e-9, {"ns", "nsec", "nano", "nanosecond"}},
      {1e-6, {"us", "\u00B5s", "\u03BCs", "usec", "\u00B5sec", "micro", "microsecond"}},
      {1e-3, {"ms", "msec", "milli", "millisec", "millisecond"}},
      {1, {"s", "sec", "second", "sek", "sekunde", "sekunden"}},
      {60, {"min", "minute", "minuten"}},
      {seconds_per_hour, {"h", "hr", "hour", "std", "stunde", "stunden"}},
      {seconds_per_day, {"d", "day", "tage"}},
      {7 * seconds_per_day, {"week"}}};
  const std::string name = folded(unit);
  const bool has_ending = name.size() > 2 && (name.back() == 's' || name.back() == '.');
  for (const auto& [seconds, names] : units) {
    if (names.count(name) + names.count(name.substr(0, name.size() - (has_ending ? 1 : 0))) > 0)
      return seconds;
  }
  return std::nullopt;
}

bool names_time(const Headings& headings) {
  const auto is_time = [](const Text& heading) {
    const Words words = words_of(heading.value);
    // A capital T is more likely a temperature, and "min" alone a minimum.
    const bool is_t = heading.value[0] == 't' && words[0] == "t" &&
                      (heading.value.size() == 1 || (words.size() == 2 && seconds_in(words[1])));
    return is_t || heading.value == "ts" || words == Words{"x", "value"} ||
           (words.size() == 1 && words[0].size() > 3 && seconds_in(words[0]));
  };
  return names_date(headings) || std::any_of(headings.begin(), headings.end(), is_time) ||
         has_word(headings, {"time", "times", "duration", "dauer", "timestamp", "stamp", "elapsed",
                             "uptime", "runtime", "epoch", "unix", "unixtime", "zeit",
                             "zeitstempel", "laufzeit", "tiempo", "tempo", "tijd", "tid"});
}

bool names_date(const Headings& headings) {
  return has_word(headings, {"date", "datetime", "datum", "fecha"});
}

bool names_end(const Headings& headings) {
  return has_word(headings, {"to", "end", "until", "stop", "bis", "ende"});
}

bool names_counter(const Headings& headings) {
  const auto is_blank = [](const Text& heading) { return words_of(heading.value).empty(); };
  return (!headings.empty() && std::all_of(headings.begin(), headings.end(), is_blank)) ||
         has_word(headings, {"sample", "samples", "index",  "idx",  "no",    "nr",      "n",
                             "i",      "number",  "record", "row",  "count", "counter", "scan",
                             "id",     "unnamed", "frame",  "step", "slot",  "period"});
}

bool names_series(const Headings& headings) {
  static const std::set<std::string> kinds{"station", "sensor", "entity",   "channel",   "series",
                                           "device",  "topic",  "variable", "parameter", "location",
                                           "site",    "tag",    "area"};
  static const std::set<std::string> endings{"id", "name", "no", "code"};
  return std::any_of(headings.begin(), headings.end(), [](const Text& heading) {
    const Words words = words_of(heading.value);
    // "Sensor 2" holds readings.
    return !words.empty() && kinds.count(words[0]) > 0 &&
           heading.value.find_first_of("0123456789([") == std::string::npos &&
           (words.size() == 1 || (words.size() == 2 && endings.count(words[1]) > 0));
  });
}

bool names_unclear_unit(const Headings& headings) {
  return has_word(headings, {"m", "y", "yr", "year", "years", "month", "months", "tick", "ticks",
                             "cycle", "cycles"});
}

bool names_minutes_and_seconds(const Headings& headings) {
  return has_text(headings, {"m:s"}) && !has_text(headings, {"h:m"});
}

std::optional<TimePart> part_named(const Headings& headings) {
  static const std::vector<std::pair<TimePart, std::set<std::string>>> parts{
      {TimePart::year, {"year", "yyyy", "yy", "yr", "jahr"}},
      {TimePart::month, {"month", "mon", "mo", "mm", "monat"}},
      {TimePart::day, {"day", "dd", "dy", "tag", "dayofmonth"}},
      {TimePart::day_of_year, {"doy", "dayofyear", "yday", "jday", "julianday"}},
      {TimePart::hour,
       {"hour", "hh", "hr", "he", "stunde", "hourofday", "hourending", "hourbeginning"}},
      {TimePart::hhmm, {"hhmm", "hrmn", "hourminute", "timehhmm"}},
      {TimePart::minute, {"minute", "min", "mn", "mi"}},
      {TimePart::second, {"second", "sec", "ss", "sekunde"}}};
  // From the top, since a row of units has "min" for a minimum and "mm" for rain.
  if (headings.empty()) return std::nullopt;
  for (const Text* heading : {&headings.back(), &headings.front()}) {
    const std::string& text = heading->value;
    for (const std::string& piece : {text, text.substr(0, text.find_first_of("[("))}) {
      std::string name;
      for (const std::string& word : words_of(piece)) name += word;
      for (const auto& [part, names] : parts) {
        if (names.count(name) > 0 && (heading == &headings.back() || name.size() > 3)) return part;
      }
    }
  }
  return std::nullopt;
}

std::optional<double> time_unit_named(const Headings& headings) {
  for (const auto& [text, place] : headings) {
    const std::optional<std::string> inner = bracketed(text);
    if (const auto unit = inner ? unit_among(words_of(*inner)) : std::nullopt) {
      // As in "10 ms" and "1/100 s".
      const std::vector<std::string> factor =
          split(inner->substr(0, inner->find_first_not_of("0123456789./ ")), '/');
      if (factor.empty() || factor[0].empty()) return unit;
      const double size = parse_number(factor[0]).value_or(0) /
                          parse_number(factor.size() > 1 ? factor[1] : "1").value_or(0);
      if (size > 0 && std::isfinite(size)) return size * *unit;
    }
    const bool is_unit = inner && !words_of(*inner).empty() &&
                         !has_word({{*inner, place}}, {"utc", "gmt", "unix", "epoch", "excel"});
    const Words words = words_of(text.substr(0, text.find_first_of("[(")));
    if (const auto unit = is_unit ? std::nullopt : unit_among(words)) return unit;
    if (!is_unit) continue;
    throw InputError(place, "the unit of time " + in_quotes(*inner) + " is not known",
                     "Write us, ms, s, min, h or d, or set the table's 'Time unit'.");
  }
  return std::nullopt;
}

std::optional<DateOrder> date_order_named(const Headings& headings) {
  if (has_text(headings, {"yy/mm", "yy-mm", "yy.mm"})) return DateOrder::year_first;
  if (has_text(headings, {"dd/mm", "dd-mm", "dd.mm", "tt.mm"})) return DateOrder::day_first;
  if (has_text(headings, {"mm/dd", "mm-dd", "mm.dd"})) return DateOrder::month_first;
  return std::nullopt;
}

std::optional<TimeZone> time_zone_named(const Headings& headings) {
  if (has_text(headings, {"cet/cest"})) return zone_named("Europe/Berlin");
  if (has_text(headings, {"eet/eest"})) return zone_named("Europe/Helsinki");
  if (has_text(headings, {"wet/west"})) return zone_named("Europe/Lisbon");
  for (const Text& heading : headings) {
    if (!has_word({heading}, {"utc", "gmt"})) continue;
    const std::string text = folded(heading.value);
    const std::size_t from = std::min(text.find("utc"), text.find("gmt"));
    const std::size_t to = text.find_first_not_of("+-0123456789:", from + 3);
    return zone_named(text.substr(from, to - from));
  }
  return std::nullopt;
}

const std::vector<std::string>& energy_plus_headings() {
  static const std::vector<std::string> names = split(
      "Year, Month, Day, Hour, Minute, Data Source and Uncertainty Flags, Dry Bulb Temperature, "
      "Dew Point Temperature, Relative Humidity, Atmospheric Station Pressure, Extraterrestrial "
      "Horizontal Radiation, Extraterrestrial Direct Normal Radiation, Horizontal Infrared "
      "Radiation Intensity, Global Horizontal Radiation, Direct Normal Radiation, Diffuse "
      "Horizontal Radiation, Global Horizontal Illuminance, Direct Normal Illuminance, Diffuse "
      "Horizontal Illuminance, Zenith Luminance, Wind Direction, Wind Speed, Total Sky Cover, "
      "Opaque Sky Cover, Visibility, Ceiling Height, Present Weather Observation, Present Weather "
      "Codes, Precipitable Water, Aerosol Optical Depth, Snow Depth, Days Since Last Snowfall, "
      "Albedo, Liquid Precipitation Depth, Liquid Precipitation Quantity",
      ',');
  return names;
}

}  // namespace orcon::input
