#pragma once

#include <string>

#include "input/table/format.h"
#include "input/table/sheet.h"

namespace orcon::input {

/// Finds the data in decoded CSV text, among titles, settings, legends and other tables, and names
/// its columns. It has at least two rows, and none is wider than the headings.
[[nodiscard]] Sheet find_data_block(const std::string& text, const std::string& file,
                                    const TableFormat& format);

}  // namespace orcon::input
