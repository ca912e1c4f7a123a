#pragma once

#include "input/parameters.h"
#include "model/fit_problem.h"

namespace orcon::input {

/// Reads its log, and checks that this covers all that the model reads.
[[nodiscard]] Experiment read_experiment(Parameters& parameters, const Text& name,
                                         const std::vector<Unknown>& unknowns);

}  // namespace orcon::input
