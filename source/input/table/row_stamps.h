#pragma once

#include <vector>

#include "input/table/format.h"
#include "input/table/sheet.h"
#include "input/table/time_columns.h"

namespace orcon::input {

/// Either all have a date or none.
struct RowStamps {
  std::vector<Stamp> starts;
  /// Empty unless the rows are slots.
  std::vector<Stamp> ends;
};

/// Puts each row's stamp together from its columns.
[[nodiscard]] RowStamps read_stamps(const Sheet& sheet, const TimeColumns& columns,
                                    const TableFormat& format);

}  // namespace orcon::input
