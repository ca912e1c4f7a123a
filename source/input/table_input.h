#pragma once

#include "input/parameters.h"
#include "input/table/format.h"
#include "model/scenario.h"

namespace orcon::input {

/// Whether it has neither a File nor Rows.
[[nodiscard]] bool is_without_rows(const Parameters& parameters, const std::string& table);

/// Reads each `Table` subsection, and defines its name for formulas.
void define_tables(Parameters& parameters, double end_time);

/// One of them, without its name, and aligned to the start date that the parameters have.
[[nodiscard]] TimeTable read_table_alone(Parameters& parameters, const std::string& name,
                                         double end_time);

/// The entries of a subsection that tell how its file is read.
[[nodiscard]] TableFormat read_format(const Parameters& parameters, const std::string& section,
                                      const std::string& name);

[[nodiscard]] bool names_a_table(const std::string& value);
/// The file that a control's `Desired` names.
[[nodiscard]] TimeTable read_desired_table(Parameters& parameters, const Control& control,
                                           double end_time);

/// The controls at the nodes, from a CSV file with a column for each. One that holds gets its mean
/// over each step. With phases it may also be a recipe.
[[nodiscard]] Matrix read_schedule(const std::string& file, const Scenario& scenario,
                                   Parameters& parameters);

}  // namespace orcon::input
