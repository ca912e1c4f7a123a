#pragma once

#include <vector>

#include "model/scenario.h"

namespace orcon::ocp {

/// The constraints at one time, as in ConstraintSet, for estimates. They are functions of the
/// controls and then the slacks, and rows with anything else are left empty.
struct ControlRows {
  ControlRows(const Scenario& scenario, double time);

  /// Those that plain rows give.
  [[nodiscard]] Bounds bounds(int controls) const;

  std::vector<LinearRow> stated;
  std::vector<LinearRow> inequalities;
  std::vector<LinearRow> equalities;
  std::vector<LinearRow> sides;
};

}  // namespace orcon::ocp
