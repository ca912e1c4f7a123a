#pragma once

#include <optional>
#include <string>

#include "namespaces.h"

namespace orcon::input {

/// The date of t = 0.
struct StartDate {
  double local_time = 0;
  std::optional<double> offset;
  /// Whether the user gave it, or else it is a table's first row.
  bool is_given = false;
  bool has_year = true;
  /// The table from which it has its offset, or else its date. May be empty.
  std::string table;

  [[nodiscard]] std::string text() const;
};

}  // namespace orcon::input
