#pragma once

#include "reduce/modes.h"

namespace orcon::reduce {

/// How much two nested models differ, relative to the objective's own curvature, for each control
/// alone at frequencies from zero to that of a grid with these steps.
///
/// With desired controls only the states' norm matters, which converges twice as fast as the
/// states.
[[nodiscard]] double model_difference(const Projection& projection, int smaller_size,
                                      int larger_size, const Scenario& scenario, int steps);

/// The same for the sensors that constraints name, relative to their largest response to a
/// schedule. `basis` is the larger model's. All ranks call it together.
[[nodiscard]] double reading_difference(const FullModel& model, const Projection& projection,
                                        const Eigen::Ref<const Matrix>& basis, int smaller_size,
                                        const Matrix& schedule);

/// For each control, a schedule in which it alone is on, for the second quarter of the steps.
[[nodiscard]] std::vector<Matrix> test_pulses(const Scenario& scenario, int steps);

}  // namespace orcon::reduce
