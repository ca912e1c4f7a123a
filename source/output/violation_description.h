#pragma once

#include "ocp/rules/rule_check.h"
#include "output/outcome.h"

namespace orcon::output {

/// A row without sensors is active within this share of its terms.
inline constexpr double tight_share = 1e-6;

/// An excess up to this is within the models' accuracy, or counts as feasible.
[[nodiscard]] double tolerated_excess(const RuleCheck& check, int stated, const Instant& instant);

/// Adds by how much the rules are broken, at the nodes and between them, with warnings.
void describe_violations(const RuleCheck& check, bool is_simulation, Description& description);

}  // namespace orcon::output
