#pragma once

#include "input/parameters.h"

namespace orcon {

/// Reads the file of each `Table` subsection, and defines its name for formulas.
void define_tables(Parameters& parameters, double end_time);

}  // namespace orcon
