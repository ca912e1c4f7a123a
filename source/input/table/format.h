#pragma once

#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "input/table/calendar.h"
#include "input/table/csv_syntax.h"
#include "input/table/stamps.h"

namespace orcon::input {

/// What the user has said about a table. The reader works out whatever is empty.
struct TableFormat {
  enum class Use {
    /// Measured or forecast values, which may have gaps.
    data,
    /// A control's values, which may not.
    schedule,
    /// A control's `Desired`, whose numbers are also taken as they stand.
    desired
  };

  /// Of the table or the control.
  std::string name;
  Use use = Use::data;
  /// Whether a row holds until the next.
  bool holds = false;
  /// Whether the only column of numbers beside the time will do, whatever its heading.
  bool takes_only_column = true;
  /// Of all tables. The only column is hardly meant for this one if it has another's name.
  std::vector<std::string> table_names = {};

  int first_line = 1;
  int last_line = std::numeric_limits<int>::max();
  /// A column and a value that a row must have there.
  std::vector<std::pair<std::string, std::string>> where = {};

  std::vector<std::string> time_columns = {};
  /// As for strptime, or "unix" or "spreadsheet".
  std::string time_format = {};
  /// In seconds.
  std::optional<double> time_unit = {};
  std::optional<DateOrder> date_order = {};
  std::optional<TimeZone> time_zone = {};

  std::string column = {};
  std::optional<DecimalMark> decimal_mark = {};
  std::optional<std::vector<std::string>> missing = {};

  [[nodiscard]] const std::string& wanted_heading() const { return column.empty() ? name : column; }
};

}  // namespace orcon::input
