#pragma once

#include <vector>

#include "output/outcome.h"
#include "output/plot.h"

/// The report's plots of the solver's work.
namespace orcon::output {

/// The objective and the or-violation against t.
[[nodiscard]] std::vector<Plot> relaxation_charts(const std::vector<RelaxationStep>& steps);

[[nodiscard]] Plot proof_chart(const std::vector<ProofStep>& steps);

[[nodiscard]] Plot profile_chart(const Profile& profile, const std::vector<Method>& methods);

}  // namespace orcon::output
