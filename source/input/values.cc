#include "input/values.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "formulas/parser.h"
#include "input/text_file.h"
#include "text/words.h"

namespace orcon::input {
namespace {

/// Whether the word is like 0,5 or -12,75e-3.
bool could_have_decimal_comma(const std::string& word) {
  const std::size_t comma = word.find(',');
  if (comma == std::string::npos || comma == 0 || comma + 1 == word.size()) return false;
  return parse_number(word.substr(0, comma) + "." + word.substr(comma + 1)).has_value();
}

/// A list like "0,5, 1,5" or "0,5; 2", whose commas may or may not separate numbers.
bool is_ambiguous_list(const std::string& text) {
  std::string spaced = with_plain_minus(text);
  std::replace(spaced.begin(), spaced.end(), ';', ' ');
  std::vector<std::string> words = split(single_spaced(spaced), ' ');
  bool suspect = false;
  for (std::string& word : words) {
    if (word.back() == ',') word.pop_back();
    // No one writes the number 05.
    const std::size_t zero = word.find(",0");
    if (zero != std::string::npos && zero + 2 < word.size() && word[zero + 2] >= '0' &&
        word[zero + 2] <= '9')
      return true;
    if (word.find(',') == std::string::npos) continue;
    if (!could_have_decimal_comma(word)) return false;
    suspect = true;
  }
  return suspect && words.size() > 1;
}

}  // namespace

void Value::fail(const std::string& complaint, const std::string& remedy) const {
  throw InputError(place, in_quotes(name) + " " + complaint, remedy);
}

const Value& Value::required() const {
  if (empty()) {
    const std::size_t slash = name.rfind('/');
    const std::string where = slash == std::string::npos
                                  ? "at the top level"
                                  : "in 'subsection " + name.substr(0, slash) + "'";
    fail("is missing", "Add 'set " + name.substr(slash + 1) + " = ...' " + where + "." +
                           (choices.empty() ? "" : " " + suggest("", choices)));
  }
  return *this;
}

bool Value::is_none() const { return empty() || folded(value) == "none"; }

Expression Value::formula() const {
  const std::string plain = with_plain_minus(required().value);
  if (const auto literal = parse_number(plain)) return Expression::constant(*literal);
  if (could_have_decimal_comma(plain)) {
    fail("is " + in_quotes(value) + ", which looks like a number with a decimal comma",
         "Write it with a point and without separators.");
  }
  Expression result;
  try {
    result = parse_data_formula(*this, {}, *definitions);
  } catch (const InputError&) {
    std::vector<std::string> constants;
    for (const auto& constant : definitions->constants) constants.push_back(constant.first);
    fail("must be a number, but is " + in_quotes(value),
         "Write it like 6, 2.5e-3 or 2*pi, without a unit." +
             (constants.empty() ? "" : " Constants may stand in it. " + suggest(value, constants)));
  }
  if (!std::isfinite(result.number))
    fail("is not finite: " + in_quotes(value), "Give a finite number.");
  return result;
}

double Value::non_negative() const {
  if (number() < 0) fail("must not be negative, but is " + in_quotes(value), "Give 0 or more.");
  return number();
}

double Value::positive() const {
  if (number() <= 0) fail("must be positive, but is " + in_quotes(value), "Give a number above 0.");
  return number();
}

long Value::whole_number(long least, long most) const {
  const double result = number();
  if (result != std::trunc(result) || result < static_cast<double>(least) ||
      result > static_cast<double>(most)) {
    fail("cannot be " + in_quotes(value),
         fmt::format("Give a whole number from {} up to the limit of {}.", least, most));
  }
  return static_cast<long>(result);
}

std::vector<double> Value::numbers() const {
  if (is_ambiguous_list(value)) {
    fail("is ambiguous: some of its commas may be decimal commas",
         "Write numbers with a point, and put a space after each comma, as in 0.5, 1.5");
  }
  TokenStream tokens(*this);
  const std::vector<std::string> no_names;
  FormulaParser parser(tokens, no_names, *definitions);
  std::vector<double> list;
  while (tokens.peek().kind != Token::Kind::end) {
    const Token& first = tokens.peek();
    // A sign after a blank would otherwise join two numbers of "1 -2" into a difference.
    const Token& sign = tokens.peek(tokens.at("-") ? 2 : 1);
    if (sign.text == "-" && value[sign.offset - 1] <= ' ' && sign.offset + 1 < value.size() &&
        value[sign.offset + 1] != ' ') {
      tokens.fail(sign, "a comma seems to be missing", "Put commas between the numbers of a list.");
    }
    list.push_back(parser.sum().number);
    if (!std::isfinite(list.back()))
      tokens.fail(first, "this number is not finite", "Give finite numbers.");
    if (!tokens.accept(",") && !tokens.accept(";") && tokens.peek().kind != Token::Kind::end) {
      tokens.fail(tokens.peek(), "a comma seems to be missing",
                  "Put commas between the numbers of a list.");
    }
  }
  return list;
}

std::vector<std::string> Value::names_among(const std::vector<std::string>& names) const {
  std::string words = with_plain_minus(value);
  std::replace_if(
      words.begin(), words.end(),
      [](unsigned char sign) { return sign < 0x80 && std::isalnum(sign) == 0 && sign != '_'; },
      ' ');
  std::vector<std::string> found;
  for (const std::string& word : split(single_spaced(words), ' ')) {
    if (const std::optional<int> index = find_name(names, word)) found.push_back(names[*index]);
  }
  return found;
}

std::map<std::string, Value> Value::pairs(const std::vector<std::string>& names,
                                          const std::string& kinds) const {
  std::vector<std::string> items;
  for (const std::string& piece : split(value, ',')) {
    const bool is_in_quotes =
        !items.empty() && std::count(items.back().begin(), items.back().end(), '"') % 2 == 1;
    if (items.empty() || (piece.find(':') != std::string::npos && !is_in_quotes)) {
      items.push_back(piece);
    } else if (!piece.empty()) {
      items.back() += (is_in_quotes ? ", " : ",") + piece;
    }
  }
  std::map<std::string, Value> found;
  for (const std::string& item : items) {
    const std::size_t colon = item.find(':');
    Value own = *this;
    own.value = colon == std::string::npos ? "" : unquoted(trimmed(item.substr(colon + 1)));
    if (own.empty())
      fail("cannot hold " + in_quotes(item),
           "Write each item like 'name: value', with commas between them.");
    const std::string typed = trimmed(item.substr(0, colon));
    const std::optional<int> known = find_name(names, typed);
    if (!known) fail("names " + in_quotes(typed) + ", which is no " + kinds, suggest(typed, names));
    if (!found.emplace(names[*known], own).second)
      fail("holds " + in_quotes(typed) + " twice", "Remove one.");
  }
  return found;
}

int Value::choice() const {
  const std::optional<int> index = find_name(choices, required().value);
  if (!index) fail("cannot be " + in_quotes(value), suggest(value, choices));
  return *index;
}

bool Value::flag() const {
  const std::string word = folded(value);
  if (word == "yes" || word == "on" || word == "1") return true;
  if (word == "no" || word == "off" || word == "0") return false;
  return choice() == 0;
}

}  // namespace orcon::input
