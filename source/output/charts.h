#pragma once

#include <vector>

#include "heat/reduced/node_constraints.h"
#include "output/outcome.h"
#include "output/plot.h"

/// What the report's plots show.
namespace orcon {

/// One control against its desired one, shaded where an or-constraint holds it.
[[nodiscard]] std::vector<Plot> control_charts(const HeatSettings& settings,
                                               const GridConstraints& constraints,
                                               const Matrix& controls);

/// The path of the first two controls in their plane.
[[nodiscard]] Plot plane_chart(const HeatSettings& settings, const Matrix& controls);

/// The objective and the or-violation against t.
[[nodiscard]] std::vector<Plot> relaxation_charts(const std::vector<RelaxationStep>& steps);

[[nodiscard]] Plot proof_chart(const std::vector<ProofStep>& steps);

[[nodiscard]] Plot profile_chart(const Profile& profile, const std::vector<Method>& methods);

}  // namespace orcon
