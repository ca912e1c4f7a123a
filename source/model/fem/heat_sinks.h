#pragma once

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// Refuses a model in which some vertex or node has no way to lose heat, so that no steady or
/// periodic state is the one. A way that may vary counts as open. All ranks call it together.
void require_heat_sinks(const FiniteElementModel& model, const Scenario& scenario);

}  // namespace orcon::model
