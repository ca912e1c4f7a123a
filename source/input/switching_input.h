#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Numbers and ranges like `30 to 100`, separated by commas. `example` is the remedy for a mistake.
[[nodiscard]] std::vector<Range> read_ranges(const Value& typed, const char* example);

/// Reads a control's shape, its levels and the rules for turning it on and off.
void read_switching(Parameters& parameters, Control& control);

/// For a rule on being on or off. Without a gap beside zero, a trickle would evade it.
void require_gap(const Switching& switching, const Text& rule);

}  // namespace orcon::input
