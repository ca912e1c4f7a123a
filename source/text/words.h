#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "namespaces.h"

/// Helpers for text that people typed. None depends on the locale.
namespace orcon::text {

[[nodiscard]] std::string trimmed(std::string_view text);

/// Trimmed, with one space for each run of blanks.
[[nodiscard]] std::string single_spaced(std::string_view text);

/// Single-spaced and in lower case, for comparing names.
[[nodiscard]] std::string folded(std::string_view text);

/// Without double quotes around it.
[[nodiscard]] std::string unquoted(std::string_view text);

[[nodiscard]] bool has_letters(std::string_view text);
/// The trimmed pieces between separators; none for blank text.
[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);

/// The index of the equal name, or else of the only one that is equal when folded.
[[nodiscard]] std::optional<int> find_name(const std::vector<std::string>& names,
                                           std::string_view name);

/// A remedy for an unknown name: the nearest valid one if any is near, and the valid ones.
[[nodiscard]] std::string suggest(std::string_view name, const std::vector<std::string>& valid);

/// Shortened and in quotes, without control characters, for a message.
[[nodiscard]] std::string in_quotes(std::string_view text);

/// The finite number that is the whole text.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

/// The fewest digits that read back as this number.
[[nodiscard]] std::string digits_of(double number);

/// Unchanged if it is valid UTF-8, and otherwise converted from Windows-1252.
[[nodiscard]] std::string as_utf8(std::string_view bytes);

/// Converts to UTF-8 from an encoding that iconv knows; nothing if the bytes do not fit it.
[[nodiscard]] std::optional<std::string> convert_to_utf8(std::string_view bytes,
                                                         const char* encoding);

}  // namespace orcon::text
