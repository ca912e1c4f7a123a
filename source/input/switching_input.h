#pragma once

#include "heat/settings.h"
#include "input/parameters.h"

namespace orcon {

/// Reads a control's shape, its levels and the rules for turning it on and off.
void read_switching(Parameters& parameters, Control& control);

}  // namespace orcon
