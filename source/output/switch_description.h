#pragma once

#include "output/heat_description.h"

namespace orcon::output {

/// For the controls that hold their value over each step: adds their starts and duties,
/// switches.csv, and a warning for each rule that they break. Returns the report's timeline.
[[nodiscard]] std::string describe_switches(const Scenario& scenario, const Matrix& schedule,
                                            Description& description);

}  // namespace orcon::output
