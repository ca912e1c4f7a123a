#include "input/stamps.h"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "text/words.h"

namespace orcon::input {
namespace {

/// Reads folded text from left to right.
class StampReader {
 public:
  explicit StampReader(std::string text) : text_(std::move(text)) {}

  std::optional<Stamp> read() {
    Stamp stamp;
    if (!read_date(stamp)) at_ = 0;
    if (stamp.date) skip(", t_");
    if (at_ < text_.size() && !read_clock(stamp)) return std::nullopt;
    if (at_ < text_.size() || (!stamp.date && !stamp.seconds)) return std::nullopt;
    return stamp;
  }

 private:
  struct Part {
    int value = 0;
    /// 0 for the name of a month.
    int digits = 0;
  };

  std::string skip(const char* letters) {
    const std::size_t from =
        std::exchange(at_, std::min(text_.find_first_not_of(letters, at_), text_.size()));
    return text_.substr(from, at_ - from);
  }

  bool accept(const std::string& word) {
    const bool found = text_.compare(at_, word.size(), word) == 0;
    if (found) at_ += word.size();
    return found;
  }

  std::optional<Part> number() {
    constexpr int most_digits = 6;
    const std::string digits = skip("0123456789");
    if (digits.empty() || digits.size() > most_digits) return std::nullopt;
    return Part{std::stoi(digits), static_cast<int>(digits.size())};
  }

  /// The place in the list of the word that stands here, in full or cut to three letters or more.
  std::optional<int> word_among(const std::vector<std::string>& words) {
    const std::size_t from = at_;
    const std::string word = skip("abcdefghijklmnopqrstuvwxyz");
    for (std::size_t k = 0; k < words.size() && word.size() >= 3; ++k) {
      if (words[k].rfind(word, 0) == 0) return static_cast<int>(k);
    }
    at_ = from;
    return std::nullopt;
  }

  std::optional<Part> date_part() {
    static const std::vector<std::string> months{"january",   "february", "march",    "april",
                                                 "may",       "june",     "july",     "august",
                                                 "september", "october",  "november", "december"};
    if (const auto month = word_among(months)) return Part{*month + 1, 0};
    const std::optional<Part> part = number();
    (void)(accept("st") || accept("nd") || accept("rd") || accept("th"));
    return part;
  }

  bool read_date(Stamp& stamp) {
    static const std::vector<std::string> weekdays{"monday", "tuesday",  "wednesday", "thursday",
                                                   "friday", "saturday", "sunday"};
    if (word_among(weekdays)) skip("., ");
    std::array<Part, 3> parts;
    std::array<std::string, 3> marks;
    for (int k = 0; k < 3; ++k) {
      if (k > 0) marks.at(k) = skip("-/., ");
      const std::optional<Part> part = date_part();
      if (!part || (k > 0 && marks.at(k).empty())) return false;
      parts.at(k) = *part;
    }
    auto [day, month, year] = parts;
    const bool has_name = day.digits == 0 || month.digits == 0;
    const bool year_leads = day.digits == 4;
    // Numbers in groups of three, and lists of numbers, are no dates.
    if (!has_name && (marks[1] != marks[2] || marks[1].find_first_of("-/.") != 0)) return false;
    if (year_leads) std::swap(day, year);
    if (day.digits == 0 && !year_leads) std::swap(day, month);
    if (day.digits == 0 || day.digits > 2 || month.digits > 2 ||
        (year.digits != 2 && year.digits != 4))
      return false;
    constexpr int century = 2000;
    stamp.date = {year.value + (year.digits == 2 ? century : 0), month.value, day.value};
    // No country writes the month first with points.
    stamp.may_swap = !has_name && !year_leads && marks[1][0] != '.';
    return true;
  }

  bool read_clock(Stamp& stamp) {
    std::vector<double> fields;
    do {
      const std::optional<Part> part = number();
      if (!part || (!fields.empty() && (part->digits > 2 || part->value >= 60))) return false;
      fields.push_back(part->value);
    } while (fields.size() < 3 && accept(":"));
    if (fields.size() < 2) return false;
    const bool has_fraction = accept(".") || accept(",");
    if (has_fraction) fields.back() += parse_number("0." + skip("0123456789") + "0").value_or(0);
    stamp.is_short_clock = fields.size() == 2 && !has_fraction;
    if (fields.size() == 2) fields.insert(has_fraction ? fields.begin() : fields.end(), 0);
    skip(" ");
    const bool is_late = accept("pm") || accept("p.m.");
    if (is_late || accept("am") || accept("a.m.")) {
      if (fields[0] > 12) return false;
      fields[0] = (fields[0] == 12 ? 0 : fields[0]) + (is_late ? 12 : 0);
    }
    stamp.seconds = 3600 * fields[0] + 60 * fields[1] + fields[2];
    return read_zone(stamp);
  }

  bool read_zone(Stamp& stamp) {
    skip(" ");
    (void)(accept("z") || accept("utc") || accept("gmt"));
    const bool is_east = accept("+");
    if (!is_east && !accept("-")) return true;
    const std::optional<Part> first = number();
    const std::optional<Part> second = accept(":") ? number() : Part();
    if (!first || !second) return false;
    const int minutes = first->digits > 2 ? first->value / 100 * 60 + first->value % 100
                                          : first->value * 60 + second->value;
    stamp.zone = (is_east ? 60.0 : -60.0) * minutes;
    return true;
  }

  std::string text_;
  std::size_t at_ = 0;
};

}  // namespace

std::optional<double> Stamp::instant(bool swapped) const {
  const double clock = seconds.value_or(0) - zone;
  if (!date) return clock;
  auto [year, month, day] = *date;
  if (swapped && may_swap) std::swap(month, day);
  const bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  const std::array lengths{31, is_leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (month < 1 || month > 12 || day < 1 || day > lengths.at(month - 1)) return std::nullopt;
  const int past = year - 1;
  int days = 365 * past + past / 4 - past / 100 + past / 400 + day;
  for (int k = 0; k + 1 < month; ++k) days += lengths.at(k);
  return 86400.0 * days + clock;
}

std::optional<Stamp> parse_stamp(const std::string& cell) {
  constexpr std::size_t shortest = 4;
  constexpr std::size_t longest = 60;
  if (cell.size() < shortest || cell.size() > longest) return std::nullopt;
  return StampReader(folded(cell)).read();
}

std::optional<double> seconds_in(const std::string& unit) {
  static const std::map<std::string, double> units{
      {"ms", 1e-3},   {"msec", 1e-3}, {"millisecond", 1e-3}, {"s", 1},        {"sec", 1},
      {"second", 1},  {"min", 60},    {"minute", 60},        {"h", 3600},     {"hr", 3600},
      {"hour", 3600}, {"d", 86400},   {"day", 86400},        {"week", 604800}};
  std::string name = folded(unit);
  if (name.size() > 2 && (name.back() == 's' || name.back() == '.')) name.pop_back();
  const auto found = units.find(name);
  return found == units.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace orcon::input
