#pragma once

#include <vector>

#include "core/algebra.h"

namespace orcon::qp {

/// Minimise cost'v + constant within the bounds, with each row's value within its limits.
struct LinearProgram {
  Vector cost;
  double constant = 0;
  Bounds bounds;
  RowMatrix rows;
  Bounds limits;
  /// What each unit costs by which a row passes a limit. Infinity forbids that.
  Vector breach_prices;

  /// By how much each row passes a limit, or 0 if a simplex method would overlook that.
  [[nodiscard]] Vector breaches(const Vector& v) const;
  /// With the prices of the breaches.
  [[nodiscard]] double value(const Vector& v) const;

  /// The program in some ascending columns, with the others as in v. It has those of the `kept`
  /// rows that can still bind. Rows without any of these columns count for nothing.
  [[nodiscard]] LinearProgram in_columns(const std::vector<int>& columns, const Vector& v,
                                         const std::vector<int>& kept) const;
};

/// Of a row with entries of about 1.
inline constexpr double simplex_tolerance = 1e-7;

}  // namespace orcon::qp
