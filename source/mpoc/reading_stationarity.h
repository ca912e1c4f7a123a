#pragma once

#include "mpoc/solve/solving.h"
#include "mpoc/stationarity.h"

namespace orcon::mpoc {

/// Classifies the point of a formulation with readings. The forces on the readings are taken from
/// the minimum of the nearest branch, and all other multipliers are fitted to them. That leaves the
/// constraint qualifications unchecked.
[[nodiscard]] StationarityReport classify_with_readings(Solving& solving,
                                                        const StationarityTolerances& tolerances);

}  // namespace orcon::mpoc
