#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Reads the file of each `Table` subsection, and defines its name for formulas.
void define_tables(Parameters& parameters, double end_time);

/// The controls at the nodes, from a CSV file with a column for each. One that holds gets its mean
/// over each step.
[[nodiscard]] Matrix read_schedule(const std::string& file, const Scenario& scenario,
                                   std::vector<std::string>& warnings);

}  // namespace orcon::input
