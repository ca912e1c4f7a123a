#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Reads a control's shape, its levels and the rules for turning it on and off.
void read_switching(Parameters& parameters, Control& control);

/// For a rule on being on or off. Without a gap beside zero, a trickle would evade it.
void require_gap(const Switching& switching, const Text& rule);

}  // namespace orcon::input
