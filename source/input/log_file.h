#pragma once

#include "input/parameters.h"
#include "input/table/series.h"
#include "model/fit_problem.h"

namespace orcon::input {

/// The file of an experiment. Its time is that of the file if that has plain numbers from 0 on, and
/// otherwise counts from its first row. It refers to the parameters, which get its warnings.
class LogFile {
 public:
  /// Reads the columns of all those `names` that it has.
  LogFile(Parameters& parameters, const Text& experiment, const std::vector<std::string>& names);

  [[nodiscard]] bool has(const std::string& name) const { return columns_.count(name) > 0; }
  /// For a message: what to do about a name that it lacks.
  [[nodiscard]] std::string remedy_for(const std::string& name) const;
  /// With a node at each of its times.
  [[nodiscard]] const TimeGrid& grid() const { return grid_; }
  [[nodiscard]] const std::optional<StartDate>& start_date() const { return start_date_; }

  /// Short gaps are bridged.
  [[nodiscard]] TimeTable table(const std::string& name, bool holds);
  /// Without its number and its noise. It may have no reading at all.
  [[nodiscard]] SensorLog readings(const std::string& name);

 private:
  void read_columns(const Sheet& sheet, TableFormat format,
                    const std::map<std::string, Value>& given,
                    const std::vector<std::string>& names);
  /// The table reader's messages speak of a table's entries.
  void in_own_words(const std::function<void(std::vector<std::string>&)>& task);
  Parameters& parameters_;
  Text experiment_;
  std::vector<std::string> headings_;
  std::map<std::string, Series> columns_;
  double origin_ = 0;
  TimeGrid grid_;
  std::optional<StartDate> start_date_;
};

}  // namespace orcon::input
