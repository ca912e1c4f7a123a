#pragma once

#include "app/input/parameters.h"
#include "heat/settings.h"

namespace orcon {

/// Reads all of a heat control problem but its mesh.
[[nodiscard]] HeatSettings read_heat_settings(Parameters& parameters);

}  // namespace orcon
