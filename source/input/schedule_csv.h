#pragma once

#include <string>
#include <vector>

#include "formulas/time_table.h"
#include "input/time_column.h"

namespace orcon::input {

/// Which values of a CSV file are wanted, and how they are read.
struct TableRequest {
  std::string column;
  /// Whether the only column beside the time will do, whatever its heading.
  bool takes_only_column = true;
  bool holds = false;
  TimeFormat time;
  /// Gaps after this time do no harm.
  double end_time = 0;
  /// Of all tables. The only column is hardly meant for this one if it has another's name.
  std::vector<std::string> table_names = {};
};

/// Reads a function of time from decoded CSV text. Rows that seem to be missing add a warning.
[[nodiscard]] TimeTable read_table(const std::string& text, const std::string& file,
                                   const TableRequest& request, std::vector<std::string>& warnings);

}  // namespace orcon::input
