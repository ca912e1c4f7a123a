#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "text/input_error.h"

namespace orcon::input {

/// Text as editors and spreadsheets save it, turned into UTF-8 with plain blanks and line feeds.
/// It takes UTF-8, UTF-16 and UTF-32, and Windows-1252 for bytes that are none of these.
[[nodiscard]] std::string decode_text(std::string_view bytes, const std::string& file);

[[nodiscard]] std::string read_text(const std::filesystem::path& path, const Place& named_at);

/// Replaces typographic minus signs and dashes by '-'.
[[nodiscard]] std::string with_plain_minus(std::string_view text);

}  // namespace orcon::input
