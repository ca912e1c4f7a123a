#include "input/table/row_stamps.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/algebra.h"
#include "text/words.h"

namespace orcon::input {
namespace {

std::optional<Stamp> any_stamp(const std::string& cell) {
  const std::optional<Stamp> stamp = parse_stamp(cell);
  return stamp ? stamp : parse_digit_stamp(cell);
}

/// "06:00-11:00" could also be a time and its offset, but an offset changes with summer time alone.
bool holds_slots(const Sheet& sheet, int column) {
  if (!parse_slot(sheet.cell(0, column))) return false;
  std::set<double> offsets;
  bool is_chain = true;
  std::optional<Stamp> above;
  for (int row = 0; row < sheet.row_count(); ++row) {
    const std::optional<Stamp> stamp = parse_stamp(sheet.cell(row, column));
    if (!stamp || !stamp->offset) return row == 0 || parse_slot(sheet.cell(row, column));
    offsets.insert(*stamp->offset);
    if (above) is_chain = is_chain && stamp->seconds == -above->offset.value_or(0);
    above = stamp;
  }
  return offsets.size() > 1 &&
         (is_chain || *offsets.rbegin() - *offsets.begin() > seconds_per_hour);
}

/// Completes a date by a clock, or the other way round.
bool merge_into(Stamp& stamp, const Stamp& more) {
  if (stamp.date && (more.date || !more.seconds)) return false;
  const Stamp clock = more.date && !more.seconds ? stamp : more;
  if (more.date) stamp = more;
  stamp.seconds = clock.seconds;
  stamp.is_short_clock = clock.is_short_clock;
  stamp.offset = clock.offset;
  return true;
}

bool add_part(Stamp& stamp, TimePart part, const std::string& cell) {
  constexpr double largest = 9999;
  const std::optional<double> number = number_with_either_mark(cell);
  if (!number || *number < 0 || *number > largest) return false;
  const int whole = static_cast<int>(*number);
  if (part <= TimePart::day) {
    std::array<int, 3> date = stamp.date.value_or(std::array{Stamp::no_year, 1, 1});
    date.at(static_cast<std::size_t>(part)) =
        part == TimePart::year && whole < 100 ? full_year(whole) : whole;
    stamp.date = date;
    return whole == *number;
  }
  const int hours = whole / 100;
  const double seconds = part == TimePart::day_of_year ? std::round(seconds_per_day * (*number - 1))
                         : part == TimePart::hour      ? seconds_per_hour * *number
                         : part == TimePart::hhmm   ? seconds_per_hour * hours + 60 * (whole % 100)
                         : part == TimePart::minute ? 60 * *number
                                                    : *number;
  stamp.seconds = stamp.seconds.value_or(0) + seconds;
  return part != TimePart::hhmm || whole % 100 < 60;
}

std::string joined_cells(const Sheet& sheet, int row, const std::vector<int>& columns) {
  std::string text;
  for (const int column : columns) text += sheet.cell(row, column) + " ";
  return trimmed(text);
}

/// Reads one row after the other.
class RowStampReader {
 public:
  RowStampReader(const Sheet& sheet, const TimeColumns& columns, const TableFormat& format)
      : sheet_(sheet), columns_(columns), format_(format.time_format) {
    if (columns.stamps.empty() || !format_.empty()) return;
    has_slots_ = holds_slots(sheet, columns.stamps.back());
    counts_minutes_ = names_minutes_and_seconds(sheet.headings(columns.stamps.back()));
  }

  /// False if the row has no time.
  bool append(int row, RowStamps& rows) const {
    Stamp& stamp = rows.starts.emplace_back();
    if (!format_.empty()) {
      const auto whole = parse_stamp(joined_cells(sheet_, row, columns_.stamps), format_);
      stamp = whole.value_or(Stamp());
      return whole.has_value();
    }
    for (const int column : columns_.stamps) {
      const std::string& cell = sheet_.cell(row, column);
      const auto slot =
          has_slots_ && column == columns_.stamps.back() ? parse_slot(cell) : std::nullopt;
      const std::optional<Stamp> piece = slot ? (*slot)[0] : any_stamp(cell);
      if (!piece || !merge_into(stamp, in_its_unit(*piece))) return false;
      if (slot) rows.ends.push_back(in_its_unit((*slot)[1]));
    }
    for (const int column : has_slots_ ? std::vector<int>() : columns_.ends) {
      if (const auto end = any_stamp(sheet_.cell(row, column)))
        rows.ends.push_back(in_its_unit(*end));
    }
    return std::all_of(columns_.parts.begin(), columns_.parts.end(), [&](const auto& part) {
      return add_part(stamp, part.first, sheet_.cell(row, part.second));
    });
  }

 private:
  [[nodiscard]] Stamp in_its_unit(Stamp stamp) const {
    if (counts_minutes_ && stamp.is_short_clock) stamp.seconds = stamp.seconds.value_or(0) / 60;
    return stamp;
  }

  const Sheet& sheet_;
  const TimeColumns& columns_;
  std::string format_;
  bool has_slots_ = false;
  bool counts_minutes_ = false;
};

}  // namespace

RowStamps read_stamps(const Sheet& sheet, const TimeColumns& columns, const TableFormat& format) {
  const RowStampReader reader(sheet, columns, format);
  RowStamps rows;
  for (int row = 0; row < sheet.row_count(); ++row) {
    if (reader.append(row, rows) &&
        rows.starts.back().date.has_value() == rows.starts[0].date.has_value())
      continue;
    const std::string text = in_quotes(joined_cells(sheet, row, columns.all()));
    if (!format.time_format.empty()) {
      throw InputError(
          sheet.place(row),
          text + " does not have the table's 'Time format' " + in_quotes(format.time_format),
          "Correct it, or name the columns that it spans as 'Time column'.");
    }
    throw InputError(sheet.place(row),
                     text + " is no time" + (row > 0 ? " like the first row's" : ""),
                     "Write it like 2026-01-31 18:30:00, or remove the row, or set the table's "
                     "'Time format'.");
  }
  if (rows.ends.size() < rows.starts.size()) rows.ends.clear();
  return rows;
}

}  // namespace orcon::input
