#pragma once

#include "heat/fem/full_model.h"
#include "heat/reduced/modal_model.h"

namespace orcon {

/// Projects the model on a block rational Krylov space of the loads, which grows until the
/// responses to slow and fast test controls stop changing within the tolerance.
/// The basis may take up to `memory` bytes on each rank.
[[nodiscard]] Projection reduce(FullModel& model, double memory);

}  // namespace orcon
