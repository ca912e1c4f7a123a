#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Reads a control's shape, its levels and the rules for turning it on and off.
void read_switching(Parameters& parameters, Control& control);

}  // namespace orcon::input
