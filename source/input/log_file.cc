#include "input/log_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "input/table/reader.h"
#include "input/table_input.h"
#include "input/text_file.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

std::string for_an_experiment(std::string message) {
  for (const auto& [from, to] :
       {std::pair<std::string, std::string>{"table's 'Column'", "experiment's 'Columns'"},
        {"table's", "experiment's"}}) {
    for (std::size_t at = 0; (at = message.find(from, at)) != std::string::npos;)
      message.replace(at, from.size(), to);
  }
  return message;
}

}  // namespace

LogFile::LogFile(Parameters& parameters, const Text& experiment,
                 const std::vector<std::string>& names)
    : parameters_(parameters), experiment_(experiment) {
  const Text file = parameters.resolve_path("Experiment", "File", experiment.value);
  const Value columns = parameters.get("Experiment", "Columns", experiment.value);
  TableFormat format = read_format(parameters, "Experiment", experiment.value);
  // The reader looks for the block of data that has a wanted heading.
  const std::map<std::string, Value> headings =
      columns.pairs(names, "control, sensor, node or table");
  if (!headings.empty()) format.column = headings.begin()->second.value;
  const std::string text = read_text(file.value, file.place);
  std::optional<Sheet> sheet;
  in_own_words([&](std::vector<std::string>& /*warnings*/) {
    sheet = find_data_block(text, file.value, format);
  });
  read_columns(*sheet, format, headings, names);
  if (columns_.empty()) return;

  const Series& first = columns_.begin()->second;
  origin_ = first.time.kind == RowTimes::Kind::plain ? 0 : infinity;
  for (const auto& column : columns_) origin_ = std::min(origin_, column.second.time.times[0]);
  start_date_ = find_start_date(std::nullopt, {first});
  if (start_date_) start_date_->is_given = true;
  std::vector<double> times;
  for (const auto& [name, series] : columns_) {
    for (int row = 0; row < length(series.places); ++row)
      times.push_back(series.time.since(origin_, row));
  }
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  if (times.size() < 2)
    throw InputError(first.places[0], "all rows have the same time",
                     "Set the experiment's 'Time column'.");
  if (length(times) > limits::steps + 1)
    throw InputError({file.value, 0}, fmt::format("it has more than {} rows", limits::steps),
                     "Keep a part of them by the experiment's 'Lines', or thin the log out.");
  grid_ = TimeGrid::through(times);
}

void LogFile::read_columns(const Sheet& sheet, TableFormat format,
                           const std::map<std::string, Value>& given,
                           const std::vector<std::string>& names) {
  for (int column = 0; column < sheet.width(); ++column) {
    if (!sheet.name(column).empty()) headings_.push_back(sheet.name(column));
  }
  std::vector<std::optional<int>> taken;
  for (const auto& [name, heading] : given) {
    if (taken.emplace_back(sheet.column_called(heading.value))) continue;
    heading.fail(fmt::format("asks for the column {}, which {} lacks", in_quotes(heading.value),
                             sheet.place(0).file),
                 fmt::format("Give a heading, or a number from 1 to {}. {}", sheet.width(),
                             headings_.empty() ? "" : suggest(heading.value, headings_)));
  }
  for (const std::string& name : names) {
    const std::optional<int> headed = sheet.column_headed(name);
    // A column that is given to one name is not meant for its namesake.
    if (given.count(name) == 0 && (!headed || std::count(taken.begin(), taken.end(), headed) > 0))
      continue;
    format.name = name;
    format.column = given.count(name) > 0 ? given.at(name).value : name;
    in_own_words([&](std::vector<std::string>& warnings) {
      columns_.emplace(name, read_series(sheet, format, warnings));
    });
  }
}

void LogFile::in_own_words(const std::function<void(std::vector<std::string>&)>& task) {
  std::vector<std::string> warnings;
  try {
    task(warnings);
  } catch (const InputError& error) {
    throw InputError(for_an_experiment(error.what()));
  }
  for (const std::string& warning : warnings) parameters_.warn_once(for_an_experiment(warning));
}

std::string LogFile::remedy_for(const std::string& name) const {
  return fmt::format("Name its column, as in 'set Columns = {}: HEADING'.{}", name,
                     headings_.empty() ? "" : " " + suggest(name, headings_));
}

TimeTable LogFile::table(const std::string& name, bool holds) {
  Series& series = columns_.at(name);
  series.format.holds = holds;
  TimeTable table;
  in_own_words([&](std::vector<std::string>& warnings) {
    table = table_of(series, origin_, grid_.end(), warnings);
  });
  parameters_.table_accounts.push_back(
      fmt::format("Experiment {}, {}: {}", experiment_.value, name, table.account));
  return table;
}

SensorLog LogFile::readings(const std::string& name) {
  const Series& series = columns_.at(name);
  if (!series.readings.flaws.empty())
    throw InputError(for_an_experiment(series.readings.flaws.begin()->second.what()));
  SensorLog log{name, 0, 1, {}, {}};
  for (int row = 0; row < length(series.places); ++row) {
    if (std::isnan(series.readings.values[row])) continue;
    log.times.push_back(series.time.since(origin_, row));
    log.values.push_back(series.readings.values[row]);
  }
  parameters_.table_accounts.push_back(fmt::format(
      "Experiment {}, {}: {} has {}. Of its {} rows, {} have a reading.", experiment_.value, name,
      series.places[0].file, series.source, series.places.size(), log.times.size()));
  return log;
}

}  // namespace orcon::input
