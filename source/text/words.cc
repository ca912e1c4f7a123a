#include "text/words.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace orcon::text {
namespace {

constexpr std::string_view blanks = " \t\r\n\f\v";

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return std::string(text.substr(first, text.find_last_not_of(blanks) - first + 1));
}

std::string single_spaced(std::string_view text) {
  std::string result;
  for (const char letter : trimmed(text)) {
    if (blanks.find(letter) == std::string_view::npos) {
      result += letter;
    } else if (result.back() != ' ') {
      result += ' ';
    }
  }
  return result;
}

std::string folded(std::string_view text) {
  std::string result = single_spaced(text);
  unsigned char previous = 0;
  for (char& letter : result) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool accented_capital = previous == 0xC3 && byte >= 0x80 && byte <= 0x9E;
    if ((byte >= 'A' && byte <= 'Z') || accented_capital) letter = static_cast<char>(byte + 0x20);
    previous = byte;
  }
  return result;
}

std::string unquoted(std::string_view text) {
  const bool is_quoted = text.size() > 1 && text.front() == '"' && text.back() == '"';
  return std::string(is_quoted ? text.substr(1, text.size() - 2) : text);
}

bool has_letters(std::string_view text) {
  return std::any_of(text.begin(), text.end(), [](char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
  });
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  if (text.find_first_not_of(blanks) == std::string_view::npos) return pieces;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find(separator, begin), text.size());
    pieces.push_back(trimmed(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  return pieces;
}

std::optional<int> find_name(const std::vector<std::string>& names, std::string_view name) {
  const auto exact = std::find(names.begin(), names.end(), name);
  if (exact != names.end()) return static_cast<int>(exact - names.begin());
  const std::string wanted = folded(name);
  std::optional<int> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (folded(names[i]) != wanted) continue;
    if (found) return std::nullopt;
    found = static_cast<int>(i);
  }
  return found;
}

std::string suggest(std::string_view name, const std::vector<std::string>& valid) {
  if (valid.empty()) return "No name is valid here.";
  const std::string wanted = folded(name.substr(0, 200));
  std::size_t least = wanted.size() / 2 + 1;
  std::string remedy;
  for (const std::string& candidate : valid) {
    const std::string other = folded(candidate);
    const bool is_part = wanted.size() > 2 && other.find(wanted) != std::string::npos;
    const std::size_t distance = std::min(edit_distance(wanted, other), is_part ? 2 : SIZE_MAX);
    if (distance >= least) continue;
    least = distance;
    remedy = "Did you mean " + in_quotes(candidate) + "? ";
  }
  std::vector<std::string> names = valid;
  names.erase(std::remove(names.begin(), names.end(), ""), names.end());
  const std::size_t shown = std::min<std::size_t>(names.size(), 30);
  remedy += "Valid here: ";
  for (std::size_t i = 0; i < shown; ++i) remedy += (i > 0 ? ", " : "") + names[i];
  return remedy + (shown < names.size() ? ", ..." : ".");
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 200);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown = as_utf8(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

std::optional<double> parse_number(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

std::optional<std::string> convert_to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(3 * input.size(), '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0) return std::nullopt;
  output.resize(output.size() - room);
  return output;
}

std::string digits_of(double number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), number).ptr};
}

std::string as_utf8(std::string_view bytes) {
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (auto text = convert_to_utf8(bytes, encoding)) return *text;
  }
  return std::string(bytes);
}

}  // namespace orcon::text
