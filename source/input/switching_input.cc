#include "input/switching_input.h"

#include <fmt/format.h>

#include <algorithm>

#include "formulas/tokens.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

constexpr const char* levels_example = "Write levels like 0, 1 or 0, 500, 1000 or 0, 30 to 100.";

/// For each comma of a list, whether it stands for a `to`, which is replaced in the text.
std::vector<bool> replace_range_words(Value& list) {
  const Text typed = list;
  std::vector<bool> joins;
  int depth = 0;
  bool follows_number = false;
  for (TokenStream tokens(typed); tokens.peek().kind != Token::Kind::end;) {
    const bool is_to = follows_number && tokens.at("to");
    if (depth == 0 && (is_to || tokens.at(",") || tokens.at(";"))) joins.push_back(is_to);
    depth += (tokens.at("(") ? 1 : 0) - (tokens.at(")") ? 1 : 0);
    const Token& token = tokens.next();
    if (is_to) list.value.replace(token.offset, 2, ", ");
    follows_number = !is_to && (token.kind != Token::Kind::symbol || token.text == ")");
  }
  return joins;
}

/// "0-100" would be the one level -100.
bool has_dash_between_digits(const std::string& text) {
  const auto is_digit = [&](std::size_t k) { return text[k] >= '0' && text[k] <= '9'; };
  for (std::size_t k = 1; k + 1 < text.size(); ++k) {
    if (text[k] == '-' && is_digit(k - 1) && is_digit(k + 1)) return true;
  }
  return false;
}

std::vector<Range> read_levels(const Value& typed) {
  std::vector<Range> ranges = read_ranges(typed, levels_example);
  std::sort(ranges.begin(), ranges.end(),
            [](const Range& a, const Range& b) { return a.lower < b.lower; });
  std::vector<Range> levels;
  for (const Range& range : ranges) {
    if (levels.empty() || range.lower > levels.back().upper) levels.push_back(range);
    levels.back().upper = std::max(levels.back().upper, range.upper);
  }
  if (length(levels) > limits::levels)
    typed.fail(fmt::format("has more than {} levels", limits::levels),
               "Give so many as a range, like 30 to 100, and round the result.");
  return levels;
}

}  // namespace

std::vector<Range> read_ranges(const Value& typed, const char* example) {
  if (has_dash_between_digits(typed.value))
    typed.fail("has a '-' between two numbers, which may be meant as a range", example);
  Value list = typed;
  const std::vector<bool> joins = replace_range_words(list);
  const std::vector<double> numbers = list.numbers();
  if (length(joins) == length(numbers) && !joins.empty() && joins.back())
    typed.fail("ends with 'to'", example);
  std::vector<Range> ranges;
  for (int k = 0; k < length(numbers); ++k) {
    const double number = numbers[k] + 0.0;
    if (k == 0 || !joins[k - 1]) {
      ranges.push_back({number, number});
    } else if (k > 1 && joins[k - 2]) {
      typed.fail("has a range with more than two ends", example);
    } else if (number < ranges.back().lower) {
      typed.fail(fmt::format("has the falling range {} to {}", ranges.back().lower, number),
                 "Give its lower end first.");
    } else {
      ranges.back().upper = number;
    }
  }
  return ranges;
}

void require_gap(const Switching& switching, const Text& rule) {
  const std::vector<Range>& levels = switching.levels.value;
  const auto reaches_zero = [](const Range& level) {
    return !level.is_point() && level.lower <= 0 && level.upper >= 0;
  };
  if (!levels.empty() && std::none_of(levels.begin(), levels.end(), reaches_zero)) return;
  throw InputError(rule.place,
                   in_quotes(rule.value) +
                       " needs Levels that keep on apart from off, since any value but 0 is on",
                   "Give the least value at which it runs, as in 'set Levels = 0, 30 to 100'.");
}

void read_switching(Parameters& parameters, Control& control) {
  const auto get = [&](const char* entry) {
    return parameters.get("Control", entry, control.name);
  };
  const auto as_typed = [](const Value& value) {
    return Text{value.name + " = " + single_spaced(value.value), value.place};
  };
  const auto amount = [&](const char* entry) {
    return Switching::Entry<double>{get(entry).non_negative(), as_typed(get(entry))};
  };
  Switching& switching = control.switching;
  if (!get("Levels").is_none())
    switching.levels = {read_levels(get("Levels")), as_typed(get("Levels"))};
  switching.least_on = amount("Least on time");
  switching.least_off = amount("Least off time");
  if (!get("Most on time").is_none()) switching.most_on = amount("Most on time");
  if (!get("Most off time").is_none()) switching.most_off = amount("Most off time");
  switching.start_cost = amount("Start cost");
  if (const Value most = get("Most switches"); !most.is_none())
    switching.most_switches = {static_cast<int>(most.whole_number(0, limits::steps)),
                               as_typed(most)};
  const Value before = get("Before");
  switching.before = before.empty() ? 0 : before.number();
  const Value held = get("Held for");
  const std::string word = folded(held.value);
  if (!held.empty() && word != "for ever" && word != "forever")
    switching.held_for = held.non_negative();
  if (const Text* link = switching.first_link()) require_gap(switching, *link);
  const bool is_on = switching.before != 0;
  if ((is_on ? switching.least_on : switching.least_off).value == 0 &&
      (is_on ? switching.most_on : switching.most_off).value == infinity)
    parameters.note_unused(held,
                           is_on ? "without a Least on time or a Most on time"
                                 : "without a Least off time or a Most off time, as Before is 0");

  const Value shape = get("Shape");
  // Before there were most times, Before overruled the Shape, and a run wrote out every entry.
  const bool is_from_an_earlier_run = get("Held for").is_given && get("Start cost").is_given &&
                                      get("Levels").is_given && get("Desired").is_given &&
                                      !get("Most on time").is_given;
  const bool has_value = !before.empty() && before.value != "0";
  switching.knows_before = has_value || (!before.empty() && !is_from_an_earlier_run);
  if (!switching.knows_before) parameters.note_implied(before, "");
  const bool has_past = has_value || held.changed;
  const bool is_implied = has_past && !shape.changed && (!shape.is_given || is_from_an_earlier_run);
  if (is_implied) parameters.note_implied(shape, "steps");
  control.holds = shape.choice() == 1 || switching.has_levels() || is_implied;
  if (shape.choice() == 2) control.constancy = as_typed(shape);
}

}  // namespace orcon::input
