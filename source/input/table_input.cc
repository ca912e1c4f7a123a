#include "input/table_input.h"

#include <fmt/format.h>

#include <algorithm>

#include "input/schedule_csv.h"
#include "input/text_file.h"
#include "model/time/schedule.h"
#include "text/words.h"

namespace orcon::input {
namespace {

std::optional<double> time_unit_of(const Value& value) {
  if (value.empty()) return std::nullopt;
  if (const auto seconds = seconds_in(value.value)) return seconds;
  try {
    return value.positive();
  } catch (const InputError&) {
    value.fail("cannot be " + in_quotes(value.value),
               "Give ms, s, min, h, d, week, or a number of seconds.");
  }
}

/// Where the table is furthest from the control that stands for it, if that matters.
std::optional<double> time_of_misfit(const TimeTable& table, const Vector& values,
                                     const TimeGrid& grid) {
  constexpr double harmless_share = 0.01;
  const auto [low, high] = std::minmax_element(table.values.begin(), table.values.end());
  double worst = harmless_share * (*high - *low) + number_rounding * std::abs(*high);
  std::optional<double> worst_time;
  for (int row = 0; row < length(table.times); ++row) {
    // A row that holds is seen a little after its time, which may be a rounded node.
    const double place = grid.position(table.times[row]) + (table.holds ? harmless_share / 10 : 0);
    if (place < 0 || place >= grid.steps) continue;
    const int step = static_cast<int>(place);
    const double own =
        values[step] + (table.holds ? 0 : (place - step) * (values[step + 1] - values[step]));
    if (std::abs(own - table.values[row]) <= worst) continue;
    worst = std::abs(own - table.values[row]);
    worst_time = table.times[row];
  }
  return worst_time;
}

}  // namespace

Matrix read_schedule(const std::string& file, const Scenario& scenario,
                     std::vector<std::string>& warnings) {
  const std::string text = read_text(file, {"command line", 0});
  const TimeGrid& grid = scenario.time;
  Matrix schedule(length(scenario.controls), grid.nodes());
  for (int k = 0; k < schedule.rows(); ++k) {
    const Control& control = scenario.controls[k];
    // A schedule need only have rows where something changes.
    std::vector<std::string> gaps;
    const TimeTable table = read_table(
        text, file, {control.name, schedule.rows() == 1, control.holds, {}, grid.duration}, gaps);
    table.require_cover(grid.duration);
    for (int node = 0; node < grid.nodes(); ++node)
      schedule(k, node) =
          control.holds ? table.mean(grid.time(node), grid.time(node + 1)) : table(grid.time(node));
    if (const auto time = time_of_misfit(table, schedule.row(k), grid)) {
      warnings.push_back(fmt::format(
          "{}: the time grid misses a change of {} near t = {:g}, so {}", file,
          in_quotes(control.name), *time,
          control.holds ? "the step there gets the mean; choose Time/Steps to put nodes on the rows"
                        : "a line joins the nodes there; choose Time/Steps to put nodes on the "
                          "rows, and 'Shape = steps' for jumps"));
    }
  }
  return with_held_ends(scenario.controls, schedule);
}

void define_tables(Parameters& parameters, double end_time) {
  std::vector<std::string> names;
  for (const Text& name : parameters.labels("Table")) names.push_back(name.value);
  for (const Text& name : parameters.labels("Table")) {
    const auto get = [&](const char* entry) { return parameters.get("Table", entry, name.value); };
    const Value column = get("Column");
    const TableRequest request{
        column.empty() ? name.value : column.value,
        column.empty(),
        get("Interpolation").choice() == 1,
        {time_unit_of(get("Time unit")), static_cast<DateOrder>(get("Date order").choice())},
        end_time,
        names};
    const Text file = parameters.resolve_path("Table", "File", name.value);
    parameters.define_table(
        name,
        read_table(read_text(file.value, file.place), file.value, request, parameters.warnings),
        end_time);
  }
}

}  // namespace orcon::input
