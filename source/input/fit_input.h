#pragma once

#include "input/parameters.h"
#include "model/fit_problem.h"

namespace orcon::input {

/// Refuses one that sets the mesh or the time grid.
[[nodiscard]] std::vector<Unknown> read_unknowns(const Parameters& parameters);

/// The unknowns, and the experiments with their logs. Nothing is read that only a plan needs.
[[nodiscard]] FitProblem read_fit_problem(Parameters& parameters);

/// The values by the names of the unknowns.
[[nodiscard]] std::map<std::string, double> named_values(const std::vector<Unknown>& unknowns,
                                                         const Vector& values);

}  // namespace orcon::input
