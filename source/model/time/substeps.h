#pragma once

#include "model/scenario.h"
#include "model/time/time_samples.h"

namespace orcon::model {

/// The coarsest pieces that resolved time starts from. They are short where the data jump or bend,
/// as seen at the `probes`, and after a start that is not `at_rest`.
[[nodiscard]] TimeSamples first_substeps(const Scenario& scenario, const TimeGrid& grid,
                                         const std::vector<Point>& probes, bool at_rest);

/// Whether halving the pieces once more stays within reason.
[[nodiscard]] bool can_halve(const TimeSamples& samples);

}  // namespace orcon::model
