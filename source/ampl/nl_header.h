#pragma once

#include <vector>

#include "ampl/nl_records.h"

namespace orcon::ampl {

/// The counts in the first ten lines of an .nl file.
struct NlHeader {
  /// Reads them, and leaves the records at the first segment.
  explicit NlHeader(NlRecords& records);

  int variables = 0;
  int constraints = 0;
  int objectives = 0;
  /// They come first.
  int nonlinear_constraints = 0;
  int nonlinear_objectives = 0;
  int nonlinear_variables = 0;
  int complementarities = 0;
  int defined_variables = 0;
  int imported_functions = 0;
  int jacobian_entries = 0;
  int gradient_entries = 0;
  /// The variables that take whole values, ascending. The binary ones are among them.
  std::vector<int> integers;
  std::vector<int> binaries;
};

}  // namespace orcon::ampl
