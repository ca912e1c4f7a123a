#pragma once

#include <vector>

#include "core/algebra.h"

namespace orcon::mpoc {

/// A row that is factor times its source plus a constant. The source is a variable or a row.
struct Repeat {
  bool of_variable = false;
  int index = 0;
  double factor = 1;
  double constant = 0;

  /// The source's value where the row has this one.
  [[nodiscard]] double source_at(double value) const { return (value - constant) / factor + 0.0; }
};

/// For each row, the variable or the first row that it repeats, which may be itself. Unless the
/// problem is quadratic, this is judged by the gradients at x and at points around it, near and
/// far.
[[nodiscard]] std::vector<Repeat> find_repeats(const Problem& problem, const Vector& x);

}  // namespace orcon::mpoc
