#pragma once

#include <functional>

#include "model/simulation/full_model.h"

namespace orcon::model {

/// The state whose temperatures a cycle brings back, to this share of their size. It is sought from
/// the given one, whose reactions it keeps. All ranks call it together.
[[nodiscard]] Vector repeating_state(const FullModel& model, Vector state, double tolerance,
                                     const std::function<Vector(const Vector&)>& after_cycle);

/// Where a body that varies starts under these controls, which have a column for each sample. All
/// ranks call it together.
[[nodiscard]] Vector start_under(FullModel& model, const TimeSamples& samples,
                                 const Matrix& controls);

}  // namespace orcon::model
