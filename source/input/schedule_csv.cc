#include "input/schedule_csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/algebra.h"
#include "text/words.h"

namespace orcon::input {
namespace {

int find_values(const Sheet& sheet, const TimeColumn& time, const TableRequest& request) {
  const auto is_time = [&](int column) {
    return std::count(time.columns.begin(), time.columns.end(), column) > 0;
  };
  const std::optional<int> headed = sheet.column_headed(request.column);
  std::vector<int> others;
  std::vector<std::string> names;
  for (int column = 0; column < sheet.width(); ++column) {
    if (is_time(column)) continue;
    others.push_back(column);
    const std::vector<Text> headings = sheet.headings(column);
    if (!headings.empty()) names.push_back(headings[0].value);
  }
  if (headed && !is_time(*headed)) {
    const Text heading = sheet.headings(*headed).at(0);
    if (request.time.is_literal || std::count(names.begin(), names.end(), heading.value) < 2 ||
        folded(heading.value).find(folded(request.column)) == std::string::npos)
      return *headed;
    throw InputError(heading.place, "several columns are headed " + in_quotes(heading.value),
                     "Give each its own name.");
  }
  if (request.takes_only_column && others.size() == 1) return others[0];
  throw InputError(sheet.place(sheet.widest_row()),
                   (others.size() > 1 ? "there are several columns, and none is headed "
                                      : "no column is headed ") +
                       in_quotes(request.column),
                   names.empty() ? "Add a header such as 't," + request.column +
                                       "'. If the commas are decimal commas, write points."
                                 : suggest(request.column, names));
}

/// A column may end before the others, and may have gaps once the end time is covered.
int usable_rows(const Sheet& sheet, int column, const std::vector<double>& times, double end_time) {
  int count = 2;
  while (count < length(times) &&
         (times[count - 1] < end_time || holds_data(sheet.cell(count, column))))
    ++count;
  return count;
}

/// Tables of set points have any spacing, but a logger keeps its own unless it drops out.
void warn_of_gaps(const Sheet& sheet, const TimeTable& table, bool has_stamps, double end_time,
                  std::vector<std::string>& warnings) {
  constexpr double jitter = 0.25;
  constexpr double share_that_is_regular = 0.7;
  std::vector<double> steps(table.times.size());
  std::adjacent_difference(table.times.begin(), table.times.end(), steps.begin());
  std::vector<double> sorted(steps.begin() + 1, steps.end());
  std::sort(sorted.begin(), sorted.end());
  const double usual = sorted[(sorted.size() - 1) / 2];
  const auto is_usual = [&](double step) { return std::abs(step - usual) <= jitter * usual; };
  const auto regular = static_cast<double>(std::count_if(sorted.begin(), sorted.end(), is_usual));
  if (regular < share_that_is_regular * length(sorted)) return;
  for (int row = 1; row < length(steps) && table.times[row - 1] < end_time; ++row) {
    const bool repeats = has_stamps && steps[row] == 0 && usual > 0;
    if (!repeats && (steps[row] <= (2 - jitter) * usual || table.times[row] <= 0)) continue;
    warnings.push_back(repeats ? sheet.place(row).text() +
                                     ": the time is that of the row above, so the values jump there"
                               : fmt::format("{}: there is a gap of {:g} s before this row, where "
                                             "rows are usually {:g} s apart; {}",
                                             sheet.place(row).text(), steps[row], usual,
                                             table.holds ? "the row above holds through it"
                                                         : "a straight line bridges it"));
    return;
  }
}

}  // namespace

TimeTable read_table(const std::string& text, const std::string& file, const TableRequest& request,
                     std::vector<std::string>& warnings) {
  const Sheet sheet(text, file);
  TimeColumn time(sheet, request.time);
  const int column = find_values(sheet, time, request);
  for (const std::string& other : request.table_names) {
    if (sheet.column_headed(request.column) || sheet.column_headed(other) != column) continue;
    warnings.push_back(fmt::format(
        "{}: no column is headed {}, so that table reads the one of {}; set its Column if that is "
        "meant",
        sheet.headings(column).at(0).place.text(), in_quotes(request.column), in_quotes(other)));
  }
  const int count = usable_rows(sheet, column, time.times, request.end_time);
  time.times.resize(count);
  TimeTable table{std::move(time.times), sheet.numbers(column, count, request.time.is_literal),
                  request.holds, sheet.place(0), sheet.place(count - 1)};
  if (!request.time.is_literal)
    warn_of_gaps(sheet, table, time.has_stamps, request.end_time, warnings);
  return table;
}

}  // namespace orcon::input
