#pragma once

#include <vector>

#include "output/heat_description.h"
#include "output/plot.h"

namespace orcon::output {

/// Whether any row is worth a line: all but a control's zero and the alternatives without sensors.
[[nodiscard]] bool has_limits_to_show(const GridConstraints& constraints);

/// Adds when each limit is active, what easing it would gain, and by how much the rules are broken.
/// `with_plots`, it returns each limited quantity against its limits.
[[nodiscard]] std::vector<Plot> describe_limits(const RuleCheck& check,
                                                const HeatFindings& findings, bool with_plots,
                                                Description& description);

/// The comparison as it was typed, with its phase.
[[nodiscard]] std::string row_title(const Scenario& scenario, int stated);

}  // namespace orcon::output
