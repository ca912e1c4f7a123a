#pragma once

#include "solve/solving.h"

namespace orcon {

[[nodiscard]] bool has_contradictory_limits(const Structure& structure);

/// Gives the result its status, its message, its values and its stationarity. No other code does.
void judge(Solving& solving);

}  // namespace orcon
