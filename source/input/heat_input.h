#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Reads all of a heat control problem but its mesh.
[[nodiscard]] Scenario read_scenario(Parameters& parameters);

/// The body, the controls and the sensors alone, for a run on this grid. The tables must be
/// defined. With `varies` the body counts as one that varies, whatever its formulas are.
[[nodiscard]] Scenario read_plant(Parameters& parameters, const TimeGrid& grid, bool varies);

}  // namespace orcon::input
