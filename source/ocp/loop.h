#pragma once

#include "ocp/planner.h"

namespace orcon::ocp {

/// What a run wants of the loop.
struct LoopSettings {
  Options options;
  /// Whether the result is left to the search, and not to the options' method.
  bool searches = true;
  Monitor monitor = {};
  /// Hears of each plan before the true model does. May be empty.
  std::function<void(const Candidate&)> on_plan = {};
};

/// The one outer loop. It plans on the surrogate, simulates the plan and updates the surrogate,
/// until that changes nothing, and returns the best candidate. `first_plan` makes the first plan
/// with the planner that it is given. All ranks call it together.
[[nodiscard]] Candidate optimize(Surrogate& surrogate, const LoopSettings& settings,
                                 const Team& team,
                                 const std::function<Plan(const Planner&)>& first_plan);

}  // namespace orcon::ocp
