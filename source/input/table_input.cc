#include "input/table_input.h"

#include <fmt/format.h>

#include <algorithm>

#include "input/model_input.h"
#include "input/recipe_input.h"
#include "input/table/reader.h"
#include "input/table/temperature_table.h"
#include "input/text_file.h"
#include "model/time/schedule.h"
#include "text/time_unit.h"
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
               "Give us, ms, s, min, h, d, week, or a number of seconds.");
  }
}

/// Split at the commas that are not in quotes.
std::vector<std::string> list_of(const Value& value) {
  std::vector<std::string> items;
  bool is_open = false;
  for (const std::string& piece : split(value.value, ',')) {
    if (is_open) items.back() += ", " + piece;
    if (!is_open) items.push_back(piece);
    is_open = is_open != (std::count(piece.begin(), piece.end(), '"') % 2 == 1);
  }
  for (std::string& item : items) item = unquoted(item);
  return items;
}

void read_lines(const Value& lines, TableFormat& format) {
  if (lines.empty()) return;
  const std::size_t to = lines.value.find(" to ");
  Value part = lines;
  part.value = lines.value.substr(0, to);
  format.first_line = static_cast<int>(part.whole_number(1, format.last_line));
  if (to == std::string::npos) return;
  part.value = lines.value.substr(to + 4);
  format.last_line = static_cast<int>(part.whole_number(format.first_line, format.last_line));
}

std::vector<std::pair<std::string, std::string>> conditions_of(const Value& where) {
  std::vector<std::pair<std::string, std::string>> conditions;
  for (const std::string& condition : split(where.value, ';')) {
    const std::size_t sign = condition.find('=');
    if (sign == std::string::npos || sign == 0)
      where.fail("cannot be " + in_quotes(where.value),
                 "Write it like 'station = roof', with ';' between several.");
    conditions.emplace_back(unquoted(trimmed(condition.substr(0, sign))),
                            unquoted(trimmed(condition.substr(sign + 1))));
  }
  return conditions;
}

std::string time_format_of(const Value& value) {
  std::string word = folded(value.value);
  if (word.empty() || word == "unix" || word == "spreadsheet") return word;
  if (value.value == "%s") return "unix";
  // The library reads that one in the machine's own time zone.
  if (word.find('%') != std::string::npos && value.value.find("%s") == std::string::npos)
    return unquoted(value.value);
  value.fail("cannot be " + in_quotes(value.value),
             "Give 'unix', 'spreadsheet', or a format of strptime such as '%d.%m.%Y %H:%M'.");
}

}  // namespace

TableFormat read_format(const Parameters& parameters, const std::string& section,
                        const std::string& name) {
  const auto get = [&](const char* entry) { return parameters.get(section, entry, name); };
  TableFormat format{name};
  read_lines(get("Lines"), format);
  format.where = conditions_of(get("Where"));
  format.time_columns = list_of(get("Time column"));
  format.time_format = time_format_of(get("Time format"));
  format.time_unit = time_unit_of(get("Time unit"));
  if (const int order = get("Date order").choice(); order > 0)
    format.date_order = static_cast<DateOrder>(order - 1);
  if (const Value zone = get("Time zone"); !zone.empty()) {
    format.time_zone = zone_named(zone.value);
    if (!format.time_zone)
      zone.fail("cannot be " + in_quotes(zone.value),
                "Give a name of the tz database, such as Europe/Berlin, or an offset such as "
                "UTC+1. Names need the package tzdata.");
  }
  if (const int mark = get("Decimal mark").choice(); mark > 0)
    format.decimal_mark = static_cast<DecimalMark>(mark - 1);
  if (const Value missing = get("Missing"); !missing.empty())
    format.missing = missing.is_none() ? std::vector<std::string>() : list_of(missing);
  return format;
}

namespace {

/// Each row has a time, which may be a date or a clock, and a value.
Sheet sheet_of_rows(const Value& rows) {
  std::vector<Record> records;
  for (const std::string& row : split(rows.value, ';')) {
    if (row.empty()) continue;
    const std::string time = trimmed(row.substr(0, row.rfind(',')));
    const bool has_stamp = !is_number(time) && time.find(':') != std::string::npos
                               ? holds_data(time)
                               : parse_stamp(time).has_value();
    Value numbers = rows;
    numbers.value = has_stamp ? row.substr(std::min(row.rfind(','), row.size() - 1) + 1) : row;
    std::vector<std::string> cells(has_stamp ? 1 : 0, time);
    for (const double number : numbers.numbers()) cells.push_back(digits_of(number));
    if (cells.size() != 2)
      rows.fail("has the row " + in_quotes(row),
                "Give a time and a value in each, as in '0, 1.5; 200, 0.7'.");
    records.push_back({rows.place.line, cells});
  }
  if (records.size() < 2) rows.fail("has fewer than two rows", "Write it like '0, 1.5; 200, 0.7'.");
  return {rows.place.file, ',', {}, records};
}

/// From its file, or from its own rows.
std::pair<Sheet, TableFormat> sheet_of(Parameters& parameters, const std::string& name) {
  const auto get = [&](const char* entry) { return parameters.get("Table", entry, name); };
  TableFormat format = read_format(parameters, "Table", name);
  format.holds = get("Interpolation").choice() == 1;
  format.column = get("Column").value;
  for (const Text& other : parameters.labels("Table")) format.table_names.push_back(other.value);
  if (get("Rows").empty()) {
    const Text file = parameters.resolve_path("Table", "File", name);
    return {find_data_block(read_text(file.value, file.place), file.value, format), format};
  }
  if (!get("File").empty()) get("Rows").fail("cannot stand beside a File", "Set one of the two.");
  for (const char* entry :
       {"Lines", "Where", "Column", "Time column", "Time format", "Decimal mark", "Missing"})
    parameters.note_unused(get(entry), "beside Rows");
  TableFormat typed{name, TableFormat::Use::schedule, format.holds};
  typed.time_unit = format.time_unit.value_or(1);
  typed.date_order = format.date_order;
  typed.time_zone = format.time_zone;
  typed.decimal_mark = DecimalMark::point;
  return {sheet_of_rows(get("Rows")), typed};
}

Series series_of(Parameters& parameters, const std::string& name) {
  auto [sheet, format] = sheet_of(parameters, name);
  Series series = read_series(std::move(sheet), format, parameters.warnings);
  if (!series.time.lengths.empty() && !parameters.get("Table", "Interpolation", name).is_given) {
    parameters.warnings.push_back(
        series.places[0].text() +
        ": the rows are slots, but lines join their values; set the table's 'Interpolation' to "
        "'steps', or to 'linear' if that is meant");
  }
  return series;
}

TimeTable temperature_table_of(Parameters& parameters, const std::string& name) {
  for (const char* entry : {"Time format", "Time unit", "Date order", "Time zone"})
    parameters.note_unused(parameters.get("Table", entry, name), "in a table of temperatures");
  const auto [sheet, format] = sheet_of(parameters, name);
  const std::optional<TemperatureUnit> unit = read_temperature_unit(parameters);
  return read_temperature_table(
      sheet, format, unit ? std::optional(unit->absolute_zero) : std::nullopt, parameters.warnings);
}

std::optional<Stamp> given_start(const Value& date) {
  if (date.empty()) return std::nullopt;
  const std::optional<Stamp> stamp = parse_stamp(date.value);
  if (!stamp || !stamp->date || !stamp->local_time(DateOrder::day_first) || stamp->year_may_lead ||
      (stamp->month_may_lead && !stamp->has_points))
    date.fail("cannot be " + in_quotes(date.value),
              "Write it like 2026-01-31 18:30, or with an offset such as +01:00.");
  return stamp;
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

TimeTable schedule_table(const std::string& text, const std::string& file, const Scenario& scenario,
                         int control, double end_time, const Parameters& parameters,
                         std::vector<std::string>& warnings) {
  const Control& own = scenario.controls[control];
  return read_table(
      text, file,
      {own.name, TableFormat::Use::schedule, own.holds, scenario.stated_controls() == 1},
      parameters.start_date, end_time, warnings);
}

/// Free durations are those between the rows of a table that has one for each node.
TimeGrid grid_in(const std::string& text, const std::string& file, const Scenario& scenario,
                 const Parameters& parameters) {
  if (!scenario.has_free_durations()) return scenario.time;
  std::vector<std::string> repeated_later;
  const std::vector<double> times =
      scenario.stated_controls() == 0
          ? std::vector<double>()
          : schedule_table(text, file, scenario, 0, 0, parameters, repeated_later).times;
  const char* remedy =
      "Give a file like recipe.csv, or like controls.csv with a row for each node.";
  if (length(times) != scenario.time.nodes())
    throw InputError({file, 0}, "it does not tell the free durations", remedy);
  Vector durations(length(scenario.phases));
  for (int k = 0; k < length(durations); ++k) {
    const Phase& phase = scenario.phases[k];
    durations[k] = phase.fitting(times[phase.last()] - times[phase.first], {file, 0});
  }
  return grid_of(scenario.phases, durations);
}

}  // namespace

bool names_a_table(const std::string& value) {
  const std::string extension = std::filesystem::path(unquoted(folded(value))).extension().string();
  return extension == ".csv" || extension == ".tsv" || extension == ".txt" || extension == ".dat";
}

TimeTable read_desired_table(Parameters& parameters, const Control& control, double end_time) {
  const Text file = parameters.resolve_path("Control", "Desired", control.name);
  TimeTable table = read_table(read_text(file.value, file.place), file.value,
                               {control.name, TableFormat::Use::desired, control.holds},
                               parameters.start_date, end_time, parameters.warnings);
  table.require_cover(end_time);
  parameters.table_accounts.push_back(fmt::format("Desired {}: {}", control.name, table.account));
  return table;
}

Matrix read_schedule(const std::string& file, const Scenario& scenario, Parameters& parameters) {
  const std::string text = read_text(file, {"command line", 0});
  if (!scenario.phases.empty()) {
    if (auto recipe = read_recipe(text, file, scenario, parameters.warnings)) return *recipe;
  }
  const TimeGrid grid = grid_in(text, file, scenario, parameters);
  Matrix schedule(scenario.stated_controls(), grid.nodes());
  std::vector<std::string> warnings;
  for (int k = 0; k < schedule.rows(); ++k) {
    const Control& control = scenario.controls[k];
    const TimeTable table =
        schedule_table(text, file, scenario, k, grid.end(), parameters, warnings);
    parameters.table_accounts.push_back(fmt::format("Control {}: {}", control.name, table.account));
    grid.start > 0 ? table.require_cover(grid.start, grid.end(), "Add rows for the whole horizon.")
                   : table.require_cover(grid.duration);
    for (int node = 0; node < grid.nodes(); ++node)
      schedule(k, node) =
          control.holds ? table.mean(grid.time(node), grid.time(node + 1)) : table(grid.time(node));
    if (const auto time = time_of_misfit(table, schedule.row(k), grid)) {
      warnings.push_back(fmt::format(
          "{}: the time grid misses a change of {} near t = {}, so {}", file,
          in_quotes(control.name), TimeUnit(grid.duration).text(*time),
          control.holds ? "the step there gets the mean; choose Time/Steps to put nodes on the rows"
                        : "a line joins the nodes there; choose Time/Steps to put nodes on the "
                          "rows, and 'Shape = steps' for jumps"));
    }
  }
  // What is doubtful about the times is so for each control.
  for (const std::string& warning : warnings) parameters.warn_once(warning);
  return with_held_ends(scenario.controls, scenario.schedule_on(grid, schedule));
}

TimeTable read_table_alone(Parameters& parameters, const std::string& name, double end_time) {
  if (parameters.get("Table", "Argument", name).choice() == 1)
    return temperature_table_of(parameters, name);
  const Series series = series_of(parameters, name);
  return table_of(series, origin_of(series, parameters.start_date, end_time, parameters.warnings),
                  end_time, parameters.warnings);
}

bool is_without_rows(const Parameters& parameters, const std::string& table) {
  return parameters.get("Table", "File", table).empty() &&
         parameters.get("Table", "Rows", table).empty();
}

namespace {

/// With its first and its last value held, so that it covers the first horizon.
TimeTable stretched(TimeTable table, double end_time) {
  if (table.times[0] > 0) {
    table.times.insert(table.times.begin(), 0);
    table.values.insert(table.values.begin(), double{table.values[0]});
  }
  if (table.times.back() < end_time) {
    table.times.push_back(end_time);
    table.values.push_back(table.values.back());
    table.end.reset();
  }
  return table;
}

/// One that a program replaces need not cover the first horizon, and may have no rows of its own.
Parameters::KeptTables read_time_tables(Parameters& parameters, const std::vector<Text>& names,
                                        double end_time) {
  Parameters::KeptTables kept;
  const auto& given = parameters.given_tables;
  const auto keep = [&](const std::string& name, TimeTable table) {
    if (!table.account.empty())
      kept.accounts.push_back(fmt::format("Table {}: {}", name, table.account));
    table.name = name;
    kept.tables[name] = std::make_shared<TimeTable>(
        given && given->count(name) > 0 ? stretched(std::move(table), end_time) : std::move(table));
  };
  std::vector<Series> all;
  for (const auto& [name, place] : names) {
    if (!given || !is_without_rows(parameters, name)) {
      all.push_back(series_of(parameters, name));
      continue;
    }
    // Any formula can take a 1 until the rows come.
    const bool holds = parameters.get("Table", "Interpolation", name).choice() == 1;
    keep(name, given->count(name) > 0 ? *given->at(name)
                                      : TimeTable{{0, end_time}, {1, 1}, holds, place, place});
  }
  kept.start_date = find_start_date(given_start(parameters.get("Time", "Start date")), all);
  if (kept.start_date) kept.accounts.push_back("t = 0 is " + kept.start_date->text() + ".");
  for (const Series& series : all) {
    const double origin = origin_of(series, kept.start_date, end_time, parameters.warnings);
    keep(series.format.name, table_of(series, origin, end_time, parameters.warnings));
  }
  return kept;
}

}  // namespace

void define_tables(Parameters& parameters, double end_time) {
  std::vector<Text> names;
  bool have_constants = false;
  for (const Text& name : parameters.labels("Table")) {
    if (parameters.get("Table", "Argument", name.value).choice() == 0) {
      names.push_back(name);
      const Value rows = parameters.get("Table", "Rows", name.value);
      have_constants = have_constants || !rows.names_among(rows.definitions->names()).empty();
      continue;
    }
    const auto table = std::make_shared<TimeTable>(temperature_table_of(parameters, name.value));
    table->name = name.value;
    parameters.table_accounts.push_back(fmt::format("Table {}: {}", name.value, table->account));
    parameters.define_table(name.place, table, end_time);
  }
  if (!parameters.kept_tables || have_constants)
    parameters.kept_tables =
        std::make_shared<Parameters::KeptTables>(read_time_tables(parameters, names, end_time));
  const auto& [tables, accounts, start_date] = *parameters.kept_tables;
  parameters.start_date = start_date;
  parameters.table_accounts.insert(parameters.table_accounts.end(), accounts.begin(),
                                   accounts.end());
  for (const Text& name : names)
    parameters.define_table(name.place, tables.at(name.value), end_time);
}

}  // namespace orcon::input
