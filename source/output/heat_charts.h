#pragma once

#include <vector>

#include "model/simulation/simulation.h"
#include "ocp/rules/rule_check.h"
#include "output/plot.h"
#include "text/time_unit.h"

/// The report's plots of temperatures and controls.
namespace orcon::output {

/// At the nodes.
[[nodiscard]] Vector desired_readings(const Field& desired, const TimeGrid& grid);

/// On one time axis: the temperatures against their targets if there is a `simulation`, the plots
/// of the `limits`, the prices, and each control against its desired one, shaded where an
/// or-constraint holds it. The scenario is as it was run.
[[nodiscard]] std::vector<Plot> history_charts(const Scenario& scenario, const RuleCheck& check,
                                               const Simulation* simulation,
                                               const std::vector<Plot>& limits);

/// The path of the first two controls in their plane.
[[nodiscard]] Plot plane_chart(const Scenario& scenario, const Matrix& controls);

}  // namespace orcon::output
