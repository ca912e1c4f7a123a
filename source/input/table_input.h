#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Reads each `Table` subsection, and defines its name for formulas.
void define_tables(Parameters& parameters, double end_time);

/// The file that a control's `Desired` names.
[[nodiscard]] TimeTable read_desired_table(Parameters& parameters, const Control& control,
                                           double end_time);

/// The controls at the nodes, from a CSV file with a column for each. One that holds gets its mean
/// over each step. With phases it may also be a recipe.
[[nodiscard]] Matrix read_schedule(const std::string& file, const Scenario& scenario,
                                   Parameters& parameters);

}  // namespace orcon::input
