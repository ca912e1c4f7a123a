#pragma once

#include "ocp/rules/ground_rows.h"

namespace orcon::ocp {

/// A row with starts alone, as a count of the steps in which a control is turned on or is not. It
/// appends the rule's own rows, for nodes of `width` variables that begin with the controls.
[[nodiscard]] Rule count_of_starts(const Scenario& scenario, const GroundRow& row, int width,
                                   std::vector<LinearRow>& rows);

}  // namespace orcon::ocp
