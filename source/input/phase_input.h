#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Reads the time grid, from the phases if there are any.
void read_time_grid(Parameters& parameters, Scenario& scenario);

/// Appends the constant control of each free duration to those that were stated.
void add_duration_controls(Scenario& scenario);

/// Refuses what would change by jumps as a free duration does, or has no derivative by it.
void require_smoothness_in_durations(const Scenario& scenario);

}  // namespace orcon::input
