#pragma once

#include "heat/reduced/modes.h"

namespace orcon {

/// How much two nested models differ, relative to the objective's own curvature, for each control
/// alone at frequencies from zero to that of a grid with these steps.
///
/// With desired controls only the states' norm matters, which converges twice as fast as the
/// states.
[[nodiscard]] double model_difference(const Projection& projection, int smaller_size,
                                      int larger_size, const HeatSettings& settings, int steps);

}  // namespace orcon
