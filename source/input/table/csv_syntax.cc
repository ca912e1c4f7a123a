#include "input/table/csv_syntax.h"

#include <algorithm>
#include <array>

#include <map>
#include <set>
#include "core/algebra.h"
#include "input/table/stamps.h"
#include "input/text_file.h"
#include "text/words.h"

namespace orcon::input {
namespace {

constexpr std::string_view separators = ";\t|, ";

/// Between blanks, a unit in brackets belongs to the heading before it.
void attach_units(std::vector<std::string>& cells) {
  const auto is_unit = [](const std::string& cell) { return cell.find_first_of("[(") == 0; };
  for (std::size_t k = cells.size() - 1; k > 0; --k) {
    if (!is_unit(cells[k]) || is_unit(cells[k - 1])) continue;
    cells[k - 1] += " " + cells[k];
    cells.erase(cells.begin() + static_cast<long>(k));
  }
}

std::vector<std::string> cells_of(const std::string& line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  char previous = 0;
  for (const char letter : separator == ' ' ? single_spaced(line) : line) {
    if (letter == '"') {
      if (!quoted && previous == '"') cells.back() += letter;
      quoted = !quoted;
    } else if (letter == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += letter;
    }
    previous = letter;
  }
  if (separator == ' ') attach_units(cells);
  for (std::string& cell : cells) cell = trimmed(cell);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// A spreadsheet's errors, such as #N/A, are no comments.
bool is_comment(const std::string& line) {
  const std::array errors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
  return line[0] == '#' && std::none_of(errors.begin(), errors.end(), [&](const char* error) {
           return line.rfind(error, 0) == 0;
         });
}

bool is_plain_number(const std::string& cell) {
  std::string plain = with_plain_minus(cell);
  std::replace(plain.begin(), plain.end(), ',', '.');
  return parse_number(plain).has_value();
}

/// Whether most lines then end in a number, and have as many cells as some line without any. That
/// holds whatever the form of the time.
bool makes_headed_table(const std::vector<std::string>& lines, char separator) {
  std::map<std::size_t, std::size_t> rows_of_width;
  std::set<std::size_t> headed_widths;
  for (const std::string& line : lines) {
    const std::vector<std::string> cells = cells_of(line, separator);
    if (cells.size() < 2 || is_comment(line)) continue;
    if (is_plain_number(cells.back())) ++rows_of_width[cells.size()];
    if (std::none_of(cells.begin(), cells.end(), holds_data)) headed_widths.insert(cells.size());
  }
  return std::any_of(headed_widths.begin(), headed_widths.end(),
                     [&](std::size_t width) { return 2 * rows_of_width[width] > lines.size(); });
}

/// The first separator that splits about as many lines into a time and a number as any does, or
/// else into any data. Lines above and below the data may have another.
char find_separator(const std::vector<std::string>& all_lines) {
  constexpr std::size_t first_lines = 200;
  std::vector<std::string> lines;
  for (std::size_t k = 0; k < all_lines.size(); k += 1 + k / first_lines) {
    if (!all_lines[k].empty()) lines.push_back(all_lines[k]);
  }
  for (const char separator : separators.substr(0, separators.size() - 1)) {
    if (makes_headed_table(lines, separator)) return separator;
  }
  for (const bool is_strict : {true, false}) {
    std::vector<int> counts;
    for (const char separator : separators) {
      counts.push_back(0);
      for (const std::string& line : lines) {
        const std::vector<std::string> cells = cells_of(line, separator);
        const bool fits =
            is_strict ? cells.size() > 1 && (is_plain_number(cells[0]) || parse_stamp(cells[0])) &&
                            std::any_of(cells.begin() + 1, cells.end(), is_plain_number)
                      : std::count_if(cells.begin(), cells.end(), holds_data) > 1;
        counts.back() += fits ? 1 : 0;
      }
    }
    const int most = *std::max_element(counts.begin(), counts.end());
    const auto best =
        std::find_if(counts.begin(), counts.end(), [&](int count) { return 2 * count > most; });
    if (best != counts.end()) return separators[best - counts.begin()];
  }
  return ',';
}

/// Nothing unless the marks stand between groups of three digits.
std::optional<std::string> without_grouping(const std::string& whole, char mark) {
  const std::size_t first_digit = whole.find_first_not_of("+-");
  const std::size_t first_mark = whole.find_first_of(std::string{mark, ' ', '\''});
  if (first_mark == std::string::npos) return whole;
  if (first_mark == first_digit || first_mark > first_digit + 3 || whole[first_digit] == '0' ||
      (whole.size() - first_mark) % 4 != 0)
    return std::nullopt;
  std::string digits = whole.substr(0, first_mark);
  for (std::size_t at = first_mark; at < whole.size(); at += 4) {
    if (whole[at] != whole[first_mark]) return std::nullopt;
    digits += whole.substr(at + 1, 3);
  }
  if (digits.find_first_not_of("0123456789", first_digit) != std::string::npos) return std::nullopt;
  return digits;
}

/// Where the quoted cell that opens here ends, or npos if this quote is a stray one, as for inches.
std::size_t closing_quote(const std::string& text, std::size_t opening) {
  const auto is_border = [&](std::size_t at) {
    return at >= text.size() || text[at] == '\n' || separators.find(text[at]) != std::string::npos;
  };
  if (!is_border(opening - 1)) return std::string::npos;
  std::size_t quote = text.find('"', opening + 1);
  while (quote != std::string::npos && text[quote + 1] == '"') quote = text.find('"', quote + 2);
  return quote != std::string::npos && is_border(quote + 1) ? quote : std::string::npos;
}

/// A record that spans lines stands in the first of them, and the others are empty.
std::vector<std::string> record_lines(const std::string& text) {
  std::vector<std::string> lines;
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    const bool is_plain = text[begin] == '#';
    for (end = begin; end < text.size() && text[end] != '\n'; ++end) {
      const std::size_t closing =
          text[end] == '"' && !is_plain ? closing_quote(text, end) : std::string::npos;
      if (closing != std::string::npos) end = closing;
    }
    std::string line = text.substr(begin, end - begin);
    const auto breaks = std::count(line.begin(), line.end(), '\n');
    std::replace(line.begin(), line.end(), '\n', ' ');
    // A tab at the start may follow an empty cell.
    lines.push_back(line.substr(std::min(line.find_first_not_of(' '), line.size())));
    lines.resize(lines.size() + breaks);
  }
  return lines;
}

}  // namespace

std::optional<double> cell_number(const std::string& cell, DecimalMark mark) {
  std::string plain = with_plain_minus(cell);
  const std::string curly_apostrophe = "\u2019";
  for (std::size_t at = 0; (at = plain.find(curly_apostrophe, at)) != std::string::npos;)
    plain.replace(at, curly_apostrophe.size(), "'");
  const bool has_point = mark == DecimalMark::point;
  const std::size_t split = std::min(plain.find(has_point ? '.' : ','), plain.size());
  const auto whole = without_grouping(plain.substr(0, split), has_point ? ',' : '.');
  if (!whole) return std::nullopt;
  return parse_number(split == plain.size() ? *whole : *whole + "." + plain.substr(split + 1));
}

std::optional<double> number_with_either_mark(const std::string& cell) {
  const std::optional<double> with_point = cell_number(cell, DecimalMark::point);
  return with_point ? with_point : cell_number(cell, DecimalMark::comma);
}

bool holds_data(const std::string& cell) {
  return cell.find_first_of("0123456789") != std::string::npos &&
         (is_number(cell) || parse_stamp(cell) || parse_slot(cell));
}

CsvContent parse_csv(const std::string& text, int first_line, int last_line) {
  std::vector<std::string> lines = record_lines(text);
  lines.resize(std::min<std::size_t>(lines.size(), last_line));
  std::fill_n(lines.begin(), std::min<std::size_t>(lines.size(), first_line - 1), "");
  CsvContent content{find_separator(lines), {}};
  int number = 0;
  for (const std::string& line : lines) {
    const std::string bare = trimmed(line);
    const bool commented = is_comment(bare);
    // In a header, "#" alone may stand for the number of the row.
    const bool heads_counter = commented && content.separator != ' ' && content.separator != '\t' &&
                               bare[1] == content.separator;
    const std::string cells = !commented ? line : bare.substr(heads_counter ? 0 : 1);
    Record record{++number, cells_of(commented ? trimmed(cells) : cells, content.separator),
                  commented};
    const auto quotes = std::count(bare.begin(), bare.end(), '"');
    record.quotes_first_cell_apart = bare[0] == '"' && quotes < 2 * length(record.cells);
    if (!record.cells.empty()) content.records.push_back(std::move(record));
  }
  return content;
}

}  // namespace orcon::input
