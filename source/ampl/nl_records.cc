#include "ampl/nl_records.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>

#include "text/input_error.h"
#include "text/words.h"

namespace orcon::ampl {
namespace {

constexpr std::string_view nl_blanks = " \t";
/// The AMPL solver library ignores the rest of a line, so the format has no longer ones.
constexpr std::size_t line_that_counts = 79;

}  // namespace

void NlRecords::go_on_in_binary(bool swapped) {
  is_binary_ = true;
  is_swapped_ = swapped;
  fields_ = {};
}

void NlRecords::next() {
  if (is_binary_) return;
  if (has_more()) fail("unexpected " + in_quotes(trimmed(fields_)));
  ++line_;
  const std::size_t end = rest_.find('\n');
  if (end == std::string_view::npos) fail("the file is cut off");
  std::string_view line = bytes(end + 1).substr(0, end);
  while (!line.empty() && line.back() == '\r') line.remove_suffix(1);
  if (line.find_first_of(std::string_view("\0\r", 2)) != std::string_view::npos)
    fail("the line holds a control character");
  fields_ = line.substr(0, line.find('#'));
  if (fields_.find_first_not_of(nl_blanks, line_that_counts) != std::string_view::npos &&
      fields_[0] != 'F')
    fail(fmt::format("the line has more than {} characters", line_that_counts));
}

char NlRecords::next_key() {
  if (is_binary_) return bytes(1)[0];
  next();
  if (fields_.empty()) fail("the line is empty");
  const char key = fields_[0];
  fields_.remove_prefix(1);
  return key;
}

bool NlRecords::has_more() const {
  return fields_.find_first_not_of(nl_blanks) != std::string_view::npos;
}

std::string_view NlRecords::word() {
  if (!has_more()) fail("the line ends too early");
  // The library skips spaces, but takes a tab for the end.
  fields_.remove_prefix(fields_.find_first_not_of(' '));
  if (fields_[0] == '\t') fail("the numbers are separated by a tab");
  const std::string_view first = fields_.substr(0, fields_.find_first_of(nl_blanks));
  fields_.remove_prefix(first.size());
  return first;
}

std::string_view NlRecords::bytes(std::size_t count) {
  if (rest_.size() < count) fail("the file is cut off");
  const std::string_view first = rest_.substr(0, count);
  rest_.remove_prefix(count);
  return first;
}

template <typename Number>
Number NlRecords::binary() {
  std::array<char, sizeof(Number)> raw{};
  bytes(raw.size()).copy(raw.data(), raw.size());
  if (is_swapped_) std::reverse(raw.begin(), raw.end());
  Number number = 0;
  std::memcpy(&number, raw.data(), raw.size());
  return number;
}

std::int64_t NlRecords::whole(int bytes) {
  if (is_binary_) return bytes == 2 ? binary<std::int16_t>() : binary<std::int32_t>();
  const std::string_view text = word();
  std::int32_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end()) fail(in_quotes(text) + " is not a whole number");
  return number;
}

int NlRecords::count(long most, const char* what) {
  const std::int64_t number = whole();
  if (number < 0 || number > most) fail(fmt::format("{} cannot be {}", what, number));
  return static_cast<int>(number);
}

double NlRecords::real() {
  double number = 0;
  if (is_binary_) {
    number = binary<double>();
  } else {
    const std::string_view text = word();
    const auto [end, error] =
        std::from_chars(text.begin() + (text[0] == '+' ? 1 : 0), text.end(), number);
    if (error != std::errc() || end != text.end()) fail(in_quotes(text) + " is not a number");
  }
  if (std::isnan(number)) fail("a number is NaN");
  return number;
}

std::string NlRecords::name() {
  return std::string(is_binary_ ? bytes(count(line_that_counts, "the length of a name")) : word());
}

void NlRecords::fail(const std::string& cause) const {
  refuse(cause, "It is damaged, or no .nl file. Write it again from AMPL, Pyomo or JuMP.");
}

void NlRecords::refuse(const std::string& cause, const std::string& remedy) const {
  if (!is_binary_) throw InputError({file_, line_}, cause, remedy);
  throw InputError({file_, 0}, fmt::format("at byte {}: {}", whole_.size() - rest_.size(), cause),
                   remedy);
}

}  // namespace orcon::ampl
