#include "input/prm_syntax.h"

#include <algorithm>
#include <optional>

#include "input/text_file.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

std::string without_comment(const std::string& line) {
  std::string kept;
  for (std::size_t k = 0; k < line.size() && line[k] != '#'; ++k) {
    if (line.compare(k, 2, "\\#") == 0) ++k;
    kept += line[k];
  }
  return trimmed(kept);
}

bool ends_in_backslash(const std::string& line) { return !line.empty() && line.back() == '\\'; }

std::string first_word(const std::string& line) {
  return folded(line.substr(0, line.find_first_of(" \t\n")));
}

bool is_connective(const std::string& word) {
  return word == "or" || word == "and" || word == "complements" || word == "of";
}

/// Whether a line begins a statement, and is no part of a formula in a variable named like one.
bool begins_statement(const std::string& line) {
  const std::string word = first_word(line);
  const std::string rest = trimmed(line.substr(word.size()));
  if (word == "end") return rest.empty();
  return (word == "set" || word == "subsection" || word == "include") && !rest.empty() &&
         std::string_view("+-*^<>=;,)").find(rest[0]) == std::string_view::npos &&
         !is_connective(first_word(rest));
}

class PrmParser {
 public:
  explicit PrmParser(SplitWords split_words) : split_words_(split_words) {}

  void parse(const std::string& text, const std::filesystem::path& file, int depth) {
    const std::vector<std::string> lines = split(text, '\n');
    const bool was_inside = section_.has_value();
    for (std::size_t next = 0; next < lines.size();) {
      const Place place{file.string(), static_cast<int>(next) + 1};
      const std::string line = read_joined(lines, next, place.file);
      if (!line.empty()) interpret(line, place, depth);
    }
    if (section_ && !was_inside) fail_unclosed();
  }

  PrmContent content;

 private:
  /// deal.II joins lines first, and then cuts off the comment. Here a comment ends with its line,
  /// unless only deal.II's way makes sense of what follows.
  std::string read_joined(const std::vector<std::string>& lines, std::size_t& next,
                          const std::string& file) {
    std::string joined;
    for (bool is_continued = false; next < lines.size();) {
      const std::string& line = lines[next++];
      const std::string text = without_comment(line);
      const bool is_comment = text.empty() && !line.empty();
      const bool comment_goes_on = ends_in_backslash(line) && !ends_in_backslash(text);
      const std::string following = next < lines.size() ? without_comment(lines[next]) : "";
      is_continued =
          ends_in_backslash(text) || (is_continued && is_comment && !begins_statement(following));
      joined += ends_in_backslash(text) ? text.substr(0, text.size() - 1) : text;
      if (!following.empty() &&
          (is_continued ? is_comment : comment_goes_on && begins_statement(following))) {
        content.warnings.push_back(
            Place{file, static_cast<int>(next) + 1}.text() +
            ": this line counts here, but deal.II reads it otherwise; " +
            (is_continued ? "move the comment above it out of the continued lines"
                          : "remove the '\\' from the comment above it, or put a '#' before it"));
      }
      if (!is_continued) {
        while (comment_goes_on && next < lines.size() && ends_in_backslash(lines[next - 1]) &&
               !begins_statement(without_comment(lines[next])))
          ++next;
        break;
      }
      if (!joins_words(text, following)) joined += '\n';
    }
    return trimmed(joined);
  }

  bool joins_words(const std::string& text, const std::string& following) {
    if (text.empty() || following.empty()) return false;
    const std::size_t start = text.find_last_of(" \t)") + 1;
    const std::string last = folded(text.substr(start, text.size() - 1 - start));
    if (last.empty() || is_connective(last) || is_connective(first_word(following))) return false;
    content.may_split_words = true;
    return split_words_ == SplitWords::joined;
  }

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
      content.statements.push_back({section_->value, "", {"", place}, false});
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
    content.statements.push_back({section_ ? section_->value : "",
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

  SplitWords split_words_;
  std::optional<Text> section_;
  int includes_ = 0;
};

}  // namespace

PrmContent parse_prm(const std::string& text, const std::filesystem::path& file,
                     SplitWords split_words) {
  PrmParser parser(split_words);
  parser.parse(text, file, 0);
  return std::move(parser.content);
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

}  // namespace orcon::input
