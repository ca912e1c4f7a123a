#pragma once

#include <string>
#include <vector>

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// Evaluates the data at a sample of the vertices, so that a bad formula shows early.
void require_finite_data(const FiniteElementModel& model, const Scenario& scenario);

/// Warnings of data that the time grid misses, and of temperatures that seem forgotten. They hold
/// for the vertices of the rank that asks.
[[nodiscard]] std::vector<std::string> check_data(const FiniteElementModel& model,
                                                  const Scenario& scenario);

/// Warnings of data that vary too fast for the mesh. All ranks call it together.
[[nodiscard]] std::vector<std::string> check_resolution(const FiniteElementModel& model,
                                                        const Scenario& scenario);

}  // namespace orcon::model
