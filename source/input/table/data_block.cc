#include "input/table/data_block.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "core/algebra.h"
#include "input/table/readings.h"
#include "text/words.h"

namespace orcon::input {
namespace {

using Records = std::vector<Record>;

struct Block {
  Records headers;
  Records rows;
};

int first_with_data(const Record& record) {
  const auto& cells = record.cells;
  return static_cast<int>(std::find_if(cells.begin(), cells.end(), holds_data) - cells.begin());
}

bool has_data(const Record& record) { return first_with_data(record) < length(record.cells); }

bool is_heading(const Record& record) {
  const auto& cells = record.cells;
  return cells.size() > 1 && !has_data(record) &&
         !std::all_of(cells.begin(), cells.end(), marks_no_reading);
}

bool is_row(const Record& record) {
  const auto& cells = record.cells;
  if (cells.size() < 2 || holds_data(cells[0])) return cells.size() > 1;
  const auto digits = std::count_if(cells[0].begin(), cells[0].end(),
                                    [](char own) { return own >= '0' && own <= '9'; });
  // A logger may head its channels with numbers.
  if (digits == 0 && names_time({{cells[0], {}}}) && is_number(cells[1])) return false;
  // A time in a form that only 'Time format' explains has at least the digits of a clock.
  return std::count_if(cells.begin(), cells.end(), holds_data) >
         (digits >= 3 && digits >= length(cells[0]) / 3 ? 0 : 1);
}

bool is_stamp(const std::string& cell) { return holds_data(cell) && !is_number(cell); }

/// Whether two rows look like rows of one table.
bool are_alike_rows(const Record& a, const Record& b) {
  const int column = first_with_data(a);
  if (column != first_with_data(b) || column == length(a.cells) || column == length(b.cells))
    return false;
  const bool has_stamp = is_stamp(a.cells[column]);
  return has_stamp == is_stamp(b.cells[column]) && (has_stamp || a.cells.size() == b.cells.size());
}

bool has_time_heading(const Record& header) {
  return std::any_of(header.cells.begin(), header.cells.end(), [](const std::string& cell) {
    return names_time({{cell, {}}});
  });
}

/// Drops a total or a legend below the data, which has nothing like a time where the rows begin.
void drop_footer(Records& rows) {
  if (rows.empty()) return;
  const int column = first_with_data(rows[0]);
  const auto is_footer = [&](const Record& row) {
    if (column >= length(row.cells)) return true;
    const std::string& cell = row.cells[column];
    return !holds_data(cell) && (row.cells.size() == 1 || cell.find_first_of("0123456789") != 0);
  };
  while (rows.size() > 2 && is_footer(rows.back())) rows.pop_back();
}

/// Headings begin a new block, unless they repeat those above or are a remark among like rows.
std::vector<Block> blocks_of(Records records) {
  std::vector<Block> blocks;
  for (auto from = records.begin(); from != records.end();) {
    const auto first_row = std::find_if(from, records.end(), is_row);
    const auto last_heading = std::find_if(std::make_reverse_iterator(first_row),
                                           std::make_reverse_iterator(from), is_heading);
    const auto start = last_heading.base() == from
                           ? first_row
                           : std::find_if(last_heading.base(), first_row, has_data);
    if (start == records.end()) break;
    const auto end = std::find_if(start + 1, records.end(), is_heading);
    Records headers;
    std::copy_if(from, start, std::back_inserter(headers),
                 [](const Record& record) { return record.cells.size() > 1; });

    Block* above = blocks.empty() || blocks.back().rows.size() < 2 ? nullptr : &blocks.back();
    const bool repeats = above != nullptr && !above->headers.empty() && !headers.empty() &&
                         above->headers.back().cells == headers.back().cells;
    const bool is_remark = above != nullptr && !repeats && are_alike_rows(above->rows[0], *start) &&
                           std::none_of(headers.begin(), headers.end(), has_time_heading);
    if (repeats) drop_footer(above->rows);
    Records& rows = (repeats || is_remark ? *above : blocks.emplace_back(Block{headers, {}})).rows;
    std::move(is_remark ? from : start, end, std::back_inserter(rows));
    from = end;
  }
  for (Block& block : blocks) drop_footer(block.rows);
  return blocks;
}

/// The one with the wanted column, or else with a time, or else the longest.
Block main_block(std::vector<Block> blocks, const std::string& wanted) {
  const auto rank = [&](const Block& block) {
    const std::vector<std::string>& cells = block.rows[0].cells;
    const bool has_time =
        std::any_of(block.headers.begin(), block.headers.end(), has_time_heading) ||
        (is_stamp(cells[0]) && std::any_of(cells.begin(), cells.end(), is_number));
    return std::tuple(block.rows.size() > 1,
                      Sheet("", ',', block.headers, {}).column_headed(wanted).has_value(), has_time,
                      block.rows.size());
  };
  const auto best = std::max_element(blocks.begin(), blocks.end(),
                                     [&](auto& a, auto& b) { return rank(a) < rank(b); });
  return best == blocks.end() ? Block() : std::move(*best);
}

/// NumPy writes the header as a comment, and a row of units may follow it.
Records commented_headers(const Records& comments, const Record& first_row) {
  auto above = std::find_if(comments.rbegin(), comments.rend(),
                            [&](const Record& note) { return note.line < first_row.line; });
  Records headers;
  for (; above != comments.rend() && above->cells.size() == first_row.cells.size(); ++above)
    headers.insert(headers.begin(), *above);
  return headers;
}

/// Between blanks, a date and a clock may share one heading.
void join_stamps(Records& rows) {
  for (Record& row : rows) {
    std::vector<std::string>& cells = row.cells;
    while (cells.size() > 2 && parse_stamp(cells[0]) && !is_number(cells[1]) &&
           parse_stamp(cells[0] + " " + cells[1])) {
      cells[0] += " " + cells[1];
      cells.erase(cells.begin() + 1);
    }
  }
}

/// R begins each row with a name that has no heading. A decimal comma also adds a cell.
bool begins_with_name(const Record& row) {
  return row.cells.size() > 2 && (row.quotes_first_cell_apart || row.cells[0].empty() ||
                                  (is_stamp(row.cells[1]) && !is_stamp(row.cells[0])));
}

/// Lines the headings up with the cells below them.
void fit_headers(Block& block, char separator, const std::string& file) {
  int headed = 0;
  for (const Record& header : block.headers) headed = std::max(headed, length(header.cells));
  if (separator == ' ' && headed < length(block.rows[0].cells)) join_stamps(block.rows);
  const Record& widest =
      *std::max_element(block.rows.begin(), block.rows.end(),
                        [](auto& a, auto& b) { return a.cells.size() < b.cells.size(); });
  if (headed == 0 || length(widest.cells) <= headed) return;
  if (length(widest.cells) > headed + 1 || !begins_with_name(widest)) {
    throw InputError({file, widest.line},
                     std::string("this row has more cells than the header") +
                         (separator == ',' ? ", perhaps from a decimal comma" : ""),
                     separator == ','
                         ? "Write numbers with a point, or separate the columns with ';'."
                         : "Give each column a heading, or leave the header out by 'Lines'.");
  }
  for (Record& header : block.headers) header.cells.insert(header.cells.begin(), "");
}

/// An EnergyPlus row is stamped with the hour, from 1 to 24, and the minute in which it ends.
Block energy_plus_block(Records records) {
  const auto periods = std::find_if(records.begin(), records.end(), [](const Record& record) {
    return folded(record.cells[0]) == "data periods";
  });
  if (periods == records.end()) return {};
  Block block{{{periods->line, energy_plus_headings()}}, {periods + 1, records.end()}};
  for (Record& row : block.rows) {
    row.cells.resize(energy_plus_headings().size());
    const std::optional<double> hour = parse_number(row.cells[3]);
    if (hour && parse_number(row.cells[4]) > 0.0) row.cells[3] = digits_of(*hour - 1);
  }
  return block;
}

}  // namespace

Sheet find_data_block(const std::string& text, const std::string& file, const TableFormat& format) {
  CsvContent content = parse_csv(text, format.first_line, format.last_line);
  Records records;
  Records comments;
  for (Record& record : content.records)
    (record.is_comment ? comments : records).push_back(std::move(record));
  const bool is_weather = !records.empty() && folded(records[0].cells[0]) == "location";
  Block block = is_weather ? energy_plus_block(records) : Block();
  if (block.rows.empty())
    block = main_block(blocks_of(std::move(records)), format.wanted_heading());
  if (block.rows.size() < 2) {
    throw InputError({file, 0}, "the file has fewer than two rows of numbers",
                     "Give the time in the first column and the values in the second.");
  }
  if (block.headers.empty()) block.headers = commented_headers(comments, block.rows[0]);
  fit_headers(block, content.separator, file);
  return {file, content.separator, std::move(block.headers), std::move(block.rows)};
}

}  // namespace orcon::input
