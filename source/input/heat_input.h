#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Reads all of a heat control problem but its mesh.
[[nodiscard]] Scenario read_scenario(Parameters& parameters);

}  // namespace orcon::input
