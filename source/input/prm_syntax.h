#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "text/input_error.h"

namespace orcon::input {

/// One 'set' of a parameter file, or the opening of a subsection, whose name is then empty.
struct Statement {
  /// Empty at the top level.
  std::string section;
  std::string name;
  /// Continued lines are joined by line feeds.
  Text value;
  bool from_command_line = false;
};

struct PrmContent {
  std::vector<Statement> statements;
  std::vector<std::string> warnings;
  /// Whether a backslash follows a word at once, so that the word may go on in the next line.
  bool may_split_words = false;
};

/// What stands for such a backslash. deal.II puts nothing.
enum class SplitWords { apart, joined };

/// Reads deal.II's syntax in any letter case: set, subsection, end, include, comments after '#',
/// and lines continued by a backslash. `file` names the text and anchors its includes.
[[nodiscard]] PrmContent parse_prm(const std::string& text, const std::filesystem::path& file,
                                   SplitWords split_words = SplitWords::apart);

/// Reads 'Subsection/Name = value' from the command line.
[[nodiscard]] Statement parse_override(const std::string& argument);

/// A value as it must stand in a parameter file.
[[nodiscard]] std::string escape_prm(const std::string& value);

}  // namespace orcon::input
