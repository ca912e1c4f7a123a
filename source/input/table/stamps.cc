#include "input/table/stamps.h"

#include <algorithm>
#include <ctime>
#include <map>
#include <utility>
#include <vector>

#include "input/table/calendar.h"
#include "input/text_file.h"
#include "text/words.h"

namespace orcon::input {
namespace {

constexpr const char* all_digits = "0123456789";
constexpr const char* all_letters = "abcdefghijklmnopqrstuvwxyz";
constexpr std::size_t longest_stamp = 60;

bool is_digits(const std::string& text) {
  return !text.empty() && text.find_first_not_of(all_digits) == std::string::npos;
}

/// Reads folded text from left to right.
class StampReader {
 public:
  explicit StampReader(std::string text) : text_(std::move(text)) {}

  std::optional<Stamp> read() {
    Stamp stamp;
    const bool has_date =
        read_date(stamp) || read_compact_date(stamp) || read_date_without_year(stamp);
    const int days = has_date ? 0 : read_days();
    if (stamp.date) skip(", t_:");
    if (at_ < text_.size() && !read_clock(stamp)) return std::nullopt;
    if (at_ < text_.size() || (!stamp.date && !stamp.seconds)) return std::nullopt;
    if (stamp.seconds) *stamp.seconds += days * seconds_per_day;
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
    const std::string digits = skip(all_digits);
    if (digits.empty() || digits.size() > most_digits) return std::nullopt;
    return Part{std::stoi(digits), static_cast<int>(digits.size())};
  }

  /// The place in the list of the word that stands here, in full or cut to three letters or more.
  std::optional<int> word_among(const std::vector<std::string>& words) {
    const std::size_t from = at_;
    const std::string word = skip(all_letters);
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
    stamp.date = {year.digits == 2 ? full_year(year.value) : year.value, month.value, day.value};
    stamp.month_may_lead = !has_name && !year_leads;
    stamp.year_may_lead = parts[0].digits == 2 && year.digits == 2;
    stamp.has_points = marks[1][0] == '.';
    return true;
  }

  /// Eight digits, with a mark and a clock after them.
  bool read_compact_date(Stamp& stamp) {
    at_ = 0;
    const std::string digits = skip(all_digits);
    const auto day = digits.size() == 8 ? parse_digit_stamp(digits) : std::nullopt;
    if (!day || text_.find_first_of(" t_:", at_) != at_) return false;
    stamp.date = day->date;
    return true;
  }

  /// As in "01/31 24:00:00", which EnergyPlus writes.
  bool read_date_without_year(Stamp& stamp) {
    at_ = 0;
    const std::optional<Part> day = number();
    const bool has_points = accept(".");
    const std::optional<Part> month = has_points || accept("/") ? number() : std::nullopt;
    if (!day || !month || day->digits > 2 || month->digits > 2 ||
        !accept(has_points ? ". " : " ") || text_.find(':', at_) == std::string::npos)
      return false;
    stamp.date = {Stamp::no_year, month->value, day->value};
    stamp.month_may_lead = !has_points;
    return true;
  }

  /// Those before the clock in "2 days 06:00:00", which pandas writes.
  int read_days() {
    at_ = 0;
    const std::optional<Part> days = number();
    if (days && (accept(" days ") || accept(" day, ") || accept(" days, "))) return days->value;
    at_ = 0;
    return 0;
  }

  /// Hours, minutes and perhaps seconds. After a date they need no colons.
  std::vector<double> clock_fields(bool follows_date) {
    std::vector<double> fields;
    do {
      const std::optional<Part> part = number();
      if (!part || (!fields.empty() && part->digits > 2)) return {};
      if (follows_date && fields.empty() && (part->digits == 4 || part->digits == 6)) {
        for (int rest = part->value, left = part->digits; left > 0; rest /= 100, left -= 2)
          fields.insert(fields.begin(), rest % 100);
        return fields[0] <= 24 ? fields : std::vector<double>();
      }
      fields.push_back(part->value);
    } while (fields.size() < 3 && accept(":"));
    return fields;
  }

  bool read_clock(Stamp& stamp) {
    std::vector<double> fields = clock_fields(stamp.date.has_value());
    const std::string rest = trimmed(text_.substr(at_));
    if (fields.size() == 1 && (rest == "am" || rest == "pm")) fields.push_back(0);
    if (fields.size() < 2 || *std::max_element(fields.begin() + 1, fields.end()) >= 60)
      return false;
    const bool has_fraction = accept(".") || accept(",");
    if (has_fraction) fields.back() += parse_number("0." + skip(all_digits) + "0").value_or(0);
    stamp.is_short_clock = fields.size() == 2 && !has_fraction;
    if (fields.size() == 2) fields.insert(has_fraction ? fields.begin() : fields.end(), 0);
    skip(" ");
    const bool is_late = accept("pm") || accept("p.m.");
    if (is_late || accept("am") || accept("a.m.")) {
      if (fields[0] > 12) return false;
      fields[0] = (fields[0] == 12 ? 0 : fields[0]) + (is_late ? 12 : 0);
    }
    stamp.seconds = seconds_per_hour * fields[0] + 60 * fields[1] + fields[2];
    (void)accept("uhr");
    return read_zone(stamp);
  }

  bool read_zone(Stamp& stamp) {
    static const std::map<std::string, int> hours_ahead{
        {"z", 0},    {"utc", 0},  {"gmt", 0},  {"wet", 0},  {"west", 1}, {"bst", 1},  {"cet", 1},
        {"cest", 2}, {"mez", 1},  {"mesz", 2}, {"eet", 2},  {"eest", 3}, {"est", -5}, {"edt", -4},
        {"cst", -6}, {"cdt", -5}, {"mst", -7}, {"mdt", -6}, {"pst", -8}, {"pdt", -7}};
    skip(" (");
    if (const std::string word = skip(all_letters); !word.empty()) {
      const auto known = hours_ahead.find(word);
      if (known == hours_ahead.end()) return false;
      stamp.offset = seconds_per_hour * known->second;
    }
    const bool is_east = accept("+");
    if (is_east || accept("-")) {
      const std::optional<Part> first = number();
      const std::optional<Part> second = accept(":") ? number() : Part();
      if (!first || !second) return false;
      const int minutes = first->digits > 2 ? first->value / 100 * 60 + first->value % 100
                                            : first->value * 60 + second->value;
      stamp.offset = (is_east ? 60.0 : -60.0) * minutes;
    }
    skip(")");
    return true;
  }

  std::string text_;
  std::size_t at_ = 0;
};

bool has_directive(const std::string& format, const std::string& letters) {
  for (std::size_t at = format.find('%'); at != std::string::npos; at = format.find('%', at + 1)) {
    at = format.find_first_not_of("-_0^#EO", at + 1);
    if (at == std::string::npos) break;
    if (letters.find(format[at]) != std::string::npos) return true;
  }
  return false;
}

/// Also a whole hour, as the end of a slot may be.
std::optional<Stamp> parse_slot_end(const std::string& text, bool may_be_hour) {
  if (!may_be_hour || !is_digits(text) || text.size() > 2 || std::stoi(text) > 24)
    return parse_stamp(text);
  return parse_stamp(text + ":00");
}

}  // namespace

int full_year(int two_digits) {
  // As POSIX has it.
  constexpr int first_of_last_century = 69;
  return two_digits + (two_digits < first_of_last_century ? 2000 : 1900);
}

std::optional<double> Stamp::local_time(DateOrder order) const {
  if (!date) return seconds.value_or(0);
  auto [year, month, day] = *date;
  if (order == DateOrder::month_first && month_may_lead) std::swap(month, day);
  if (order == DateOrder::year_first && year_may_lead)
    year = full_year(std::exchange(day, year % 100));
  const std::optional<double> midnight =
      start_of_day(year == no_year ? typical_year : year, month, day);
  return midnight ? std::optional(*midnight + seconds.value_or(0)) : std::nullopt;
}

std::optional<Stamp> parse_stamp(const std::string& cell) {
  constexpr std::size_t shortest = 4;
  if (cell.size() < shortest || cell.size() > longest_stamp) return std::nullopt;
  return StampReader(folded(cell)).read();
}

std::optional<Stamp> parse_digit_stamp(const std::string& cell) {
  if (!is_digits(cell) || cell.size() < 8 || cell.size() > 14 || cell.size() % 2 != 0 ||
      (cell.rfind("19", 0) != 0 && cell.rfind("20", 0) != 0))
    return std::nullopt;
  const auto field = [&](std::size_t at) {
    return at < cell.size() ? std::stoi(cell.substr(at, 2)) : 0;
  };
  Stamp stamp;
  stamp.date = {100 * field(0) + field(2), field(4), field(6)};
  if (cell.size() > 8) stamp.seconds = seconds_per_hour * field(8) + 60 * field(10) + field(12);
  const bool exists =
      field(8) <= 24 && field(10) < 60 && field(12) < 60 && stamp.local_time(DateOrder::day_first);
  return exists ? std::optional(stamp) : std::nullopt;
}

std::optional<Stamp> parse_stamp(const std::string& cell, const std::string& format) {
  std::tm fields{};
  fields.tm_mday = 1;
  const std::size_t split = std::min(format.find("%f"), format.size());
  const char* rest = strptime(cell.c_str(), format.substr(0, split).c_str(), &fields);
  std::string fraction;
  if (rest != nullptr && split < format.size()) {
    while (*rest >= '0' && *rest <= '9') fraction += *rest++;
    rest = strptime(rest, format.substr(split + 2).c_str(), &fields);
  }
  if (rest == nullptr || *rest != 0) return std::nullopt;
  Stamp stamp;
  stamp.seconds = seconds_per_hour * fields.tm_hour + 60 * fields.tm_min + fields.tm_sec +
                  parse_number("0." + fraction + "0").value_or(0);
  if (has_directive(format, "z")) stamp.offset = static_cast<double>(fields.tm_gmtoff);
  if (!has_directive(format, "YyFDcxmbBhdej")) return stamp;
  const int year = has_directive(format, "YyFDcx") ? 1900 + fields.tm_year : Stamp::no_year;
  stamp.date = {year, fields.tm_mon + 1, fields.tm_mday};
  if (has_directive(format, "j")) {
    stamp.date = {year, 1, 1};
    *stamp.seconds += seconds_per_day * fields.tm_yday;
  }
  return stamp;
}

std::optional<std::array<Stamp, 2>> parse_slot(const std::string& cell) {
  if (cell.size() > 2 * longest_stamp) return std::nullopt;
  const std::string text = with_plain_minus(cell);
  for (const std::string mark : {" - ", "/", " to ", " bis ", "-"}) {
    for (std::size_t at = text.find(mark); at != std::string::npos; at = text.find(mark, at + 1)) {
      const bool may_be_hour = mark != "/";
      const auto start = parse_slot_end(trimmed(text.substr(0, at)), may_be_hour);
      const auto end =
          start ? parse_slot_end(trimmed(text.substr(at + mark.size())), may_be_hour) : start;
      if (end && (end->date ? start->date.has_value() : start->seconds.has_value()))
        return std::array{*start, *end};
    }
  }
  return std::nullopt;
}

}  // namespace orcon::input
