#include "input/prm_syntax.h"

#include <algorithm>
#include <optional>

#include "input/text_file.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon {
namespace {

std::string without_comment(const std::string& line) {
  std::string kept;
  for (std::size_t k = 0; k < line.size() && line[k] != '#'; ++k) {
    if (line.compare(k, 2, "\\#") == 0) ++k;
    kept += line[k];
  }
  return trimmed(kept);
}

class PrmParser {
 public:
  void parse(const std::string& text, const std::filesystem::path& file, int depth) {
    const std::vector<std::string> lines = split(text, '\n');
    const bool was_inside = section_.has_value();
    for (std::size_t next = 0; next < lines.size();) {
      const Place place{file.string(), static_cast<int>(next) + 1};
      std::string line = without_comment(lines[next++]);
      for (bool continues = !line.empty() && line.back() == '\\'; continues;) {
        if (line.back() == '\\') line.pop_back();
        if (next == lines.size()) break;
        const bool is_comment = lines[next].rfind('#', 0) == 0;
        line += "\n" + without_comment(lines[next++]);
        continues = is_comment || line.back() == '\\';
      }
      line = trimmed(line);
      if (!line.empty()) interpret(line, place, depth);
    }
    if (section_ && !was_inside) fail_unclosed();
  }

  std::vector<Statement> statements;

 private:
  [[noreturn]] void fail_unclosed() const {
    throw InputError(section_->place,
                     "the subsection " + in_quotes(section_->value) + " is never closed",
                     "Add a line 'end' after its last entry. Subsections do not nest.");
  }

  void interpret(const std::string& line, const Place& place, int depth) {
    const std::size_t blank = std::min(line.find_first_of(" \t\n"), line.size());
    const std::string keyword = folded(line.substr(0, blank));
    const std::string rest = trimmed(line.substr(blank));
    if (keyword == "set") {
      assign(rest, place);
    } else if (keyword == "subsection") {
      if (section_) fail_unclosed();
      if (rest.empty())
        throw InputError(place, "this subsection has no name", "Write 'subsection NAME'.");
      section_ = {single_spaced(rest), place};
      statements.push_back({section_->value, "", {"", place}, false});
    } else if (keyword == "end") {
      if (!section_) throw InputError(place, "this 'end' closes no subsection", "Remove it.");
      if (!rest.empty())
        throw InputError(place, "unexpected text after 'end'",
                         "Put it on a line of its own, or after a '#'.");
      section_.reset();
    } else if (keyword == "include") {
      include(rest, place, depth);
    } else {
      throw InputError(place, "cannot understand the line " + in_quotes(line),
                       "An entry reads 'set NAME = VALUE', and a '\\' continues a line. " +
                           suggest(keyword, {"set", "subsection", "end", "include"}));
    }
  }

  void assign(const std::string& rest, Place place) {
    const std::size_t equals = rest.find('=');
    if (equals == std::string::npos || equals == 0) {
      throw InputError(place, "this entry lacks a name or an '='", "Write 'set NAME = VALUE'.");
    }
    const std::string before_value = rest.substr(0, rest.find_first_not_of(" \t\n", equals + 1));
    place.line += static_cast<int>(std::count(before_value.begin(), before_value.end(), '\n'));
    statements.push_back({section_ ? section_->value : "",
                          single_spaced(rest.substr(0, equals)),
                          {trimmed(rest.substr(equals + 1)), place},
                          false});
  }

  void include(const std::string& name, const Place& place, int depth) {
    if (depth == limits::include_depth || ++includes_ > limits::included_files) {
      throw InputError(place, "includes are nested too deeply, or are too many",
                       "The limits are " + std::to_string(limits::include_depth) + " levels and " +
                           std::to_string(limits::included_files) +
                           " files. Does a file include itself?");
    }
    const std::filesystem::path path = std::filesystem::path(place.file).parent_path() / name;
    parse(read_text(path, place), path, depth + 1);
  }

  std::optional<Text> section_;
  int includes_ = 0;
};

}  // namespace

std::vector<Statement> parse_prm(const std::string& text, const std::filesystem::path& file) {
  PrmParser parser;
  parser.parse(text, file, 0);
  return std::move(parser.statements);
}

Statement parse_override(const std::string& argument) {
  const Place place{"--set " + in_quotes(argument), 0};
  const std::string text = decode_text(argument, place.file);
  const std::size_t equals = text.find('=');
  const std::string path = text.substr(0, equals);
  const std::size_t slash = path.rfind('/');
  const std::string name = single_spaced(path.substr(slash + 1));
  if (equals == std::string::npos || name.empty()) {
    throw InputError(place, "this setting lacks a name or an '='",
                     "Write it like --set 'Time/Steps = 480'.");
  }
  return {slash == std::string::npos ? "" : single_spaced(path.substr(0, slash)),
          name,
          {trimmed(text.substr(equals + 1)), place},
          true};
}

std::string escape_prm(const std::string& value) {
  std::string escaped;
  for (const char letter : value) {
    if (letter == '#' || letter == '\n') escaped += '\\';
    escaped += letter;
    if (letter == '\n') escaped += "      ";
  }
  return escaped;
}

}  // namespace orcon
