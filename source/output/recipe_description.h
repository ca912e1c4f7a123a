#pragma once

#include "output/heat_description.h"

namespace orcon::output {

/// The phases with what sets their durations, the ramps and soaks, and recipe.csv.
void describe_recipe(const HeatFindings& findings, Description& description);

}  // namespace orcon::output
