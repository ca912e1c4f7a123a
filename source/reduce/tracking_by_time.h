#pragma once

#include "model/simulation/trace.h"

namespace orcon::reduce {

/// How the tracking cost of each step changes with the free durations while the states stay: its
/// steps stretch, and its targets move on. There is a row for each control. All ranks call it
/// together.
[[nodiscard]] Matrix tracking_by_time(const FullModel& model, const Trace& trace);

}  // namespace orcon::reduce
