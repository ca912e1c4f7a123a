#pragma once

#include "heat/settings.h"
#include "input/parameters.h"

namespace orcon {

/// Reads all of a heat control problem but its mesh.
[[nodiscard]] HeatSettings read_heat_settings(Parameters& parameters);

}  // namespace orcon
