#pragma once

#include <optional>
#include <string>

#include "model/scenario.h"

namespace orcon::ocp {

/// A warning if the controls can change in a way that neither the objective nor an equation among
/// them sees. `loads` has a column for each control.
[[nodiscard]] std::optional<std::string> warn_of_free_controls(const Scenario& scenario,
                                                               const Matrix& loads);

}  // namespace orcon::ocp
