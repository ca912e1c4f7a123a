#pragma once

#include <optional>

#include "model/simulation/full_model.h"

namespace orcon::model {

/// The initial state in which no temperature changes, under the data at the start and each
/// control's value before it. For one that is given, only the massless nodes settle so. Nothing if
/// it stays as it is. All ranks call it together.
[[nodiscard]] std::optional<Vector> settled_start(const FullModel& model);

}  // namespace orcon::model
