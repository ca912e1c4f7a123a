#pragma once

#include "model/fit_problem.h"

namespace orcon::control {

/// The fewest equal steps that still follow the controls, the tables and the readings of a log. If
/// those would save little, its own grid.
[[nodiscard]] TimeGrid rough_grid(const Experiment& experiment, const Scenario& scenario);

}  // namespace orcon::control
