#include "input/text_file.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "parallel/files.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

using Replacements = std::initializer_list<std::pair<std::string_view, std::string_view>>;

std::string replaced(std::string_view text, Replacements replacements) {
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    const auto* match =
        std::find_if(replacements.begin(), replacements.end(), [&](const auto& pair) {
          return text[0] == pair.first[0] && text.substr(0, pair.first.size()) == pair.first;
        });
    const bool found = match != replacements.end();
    result += found ? match->second : text.substr(0, 1);
    text.remove_prefix(found ? match->first.size() : 1);
  }
  return result;
}

/// From the byte-order mark, or else from the zero bytes of the first character.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.substr(0, 4) == "\xFF\xFE\0\0"sv || bytes.substr(0, 4) == "\0\0\xFE\xFF"sv)
    return "UTF-32";
  if (bytes.substr(0, 2) == "\xFF\xFE" || bytes.substr(0, 2) == "\xFE\xFF") return "UTF-16";
  if (bytes.size() >= 2 && bytes[1] == 0) return "UTF-16LE";
  if (bytes.size() >= 2 && bytes[0] == 0) return "UTF-16BE";
  return nullptr;
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& file) {
  const char* encoding = wide_encoding(bytes);
  if (bytes.substr(0, 3) == "\xEF\xBB\xBF") bytes.remove_prefix(3);
  const std::optional<std::string> text =
      encoding != nullptr ? convert_to_utf8(bytes, encoding) : as_utf8(bytes);
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError({file, 0}, "this is not a text file, or it is damaged",
                     "Save it as plain text in UTF-8.");
  }
  // No-break and thin spaces, invisible characters, and the end-of-file mark of DOS.
  return replaced(*text, {{"\r\r\n", "\n"},
                          {"\r\n", "\n"},
                          {"\r", "\n"},
                          {"\u00A0", " "},
                          {"\u202F", " "},
                          {"\u2007", " "},
                          {"\u2009", " "},
                          {"\u3000", " "},
                          {"\uFEFF", ""},
                          {"\u200B", ""},
                          {"\x1A", ""}});
}

std::string read_text(const std::filesystem::path& path, const Place& named_at) {
  return decode_text(read_bytes(path, named_at, limits::text_file_bytes), path.string());
}

std::string with_plain_minus(std::string_view text) {
  return replaced(text, {{"\u2212", "-"}, {"\u2013", "-"}, {"\u2011", "-"}, {"\u2010", "-"}});
}

}  // namespace orcon::input
