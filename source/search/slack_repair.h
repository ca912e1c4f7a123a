#pragma once

#include <vector>

#include "convex/dual_solver.h"
#include "convex/standard_form.h"

namespace orcon {

/// The variables that occur in inequalities alone, the later ones first.
[[nodiscard]] std::vector<Slack> find_slacks(const StandardForm& form);

/// A slack's value in a node's solution is arbitrary, and may make pairs look violated that are
/// not. This moves each slack to its least useful value, which keeps the objective and the
/// enforced rows, so that the search branches on real conflicts alone.
class SlackRepair {
 public:
  /// It refers to the logic.
  SlackRepair(const Logic& logic, int row_count);

  /// The violations at the repaired point.
  [[nodiscard]] const Vector& operator()(const DualSolver& solver);

 private:
  [[nodiscard]] double best_shift(const Slack& slack, const DualSolver& solver);

  const Logic& logic_;
  /// For each row, the other sides of its pairs.
  std::vector<std::vector<int>> partners_;
  Vector violations_;
  /// Of the slack at hand, by row.
  Vector coefficients_;
};

}  // namespace orcon
