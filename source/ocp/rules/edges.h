#pragma once

#include <vector>

#include <map>
#include "ocp/rules/ground_rows.h"

namespace orcon::ocp {

/// How far from a break its sides are taken, in steps. What lies nearer to a node is on it.
inline constexpr double edge_clearance = 2 * time_rounding;

/// The instants just before and after each time at which a stated row jumps or bends, or a test on
/// the time begins or ends to hold. They lie inside steps, and between them such a row is smooth.
class Edges {
 public:
  /// None, as for a grid that only guides the search.
  Edges() = default;
  Edges(const Scenario& scenario, const TimeGrid& grid, const Grounder& rows);

  /// Ascending.
  [[nodiscard]] std::vector<Instant> of(const std::vector<int>& rows) const;
  /// Of all rows.
  [[nodiscard]] std::vector<Instant> in_step(int step) const;

 private:
  std::map<int, std::vector<Instant>> by_row_;
  std::vector<Instant> all_;
};

}  // namespace orcon::ocp
