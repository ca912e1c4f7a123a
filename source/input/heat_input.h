#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon {

/// Reads all of a heat control problem but its mesh.
[[nodiscard]] HeatSettings read_heat_settings(Parameters& parameters);

}  // namespace orcon
