#pragma once

#include <map>

#include "ocp/rules/rule_check.h"
#include "ocp/step_control.h"

namespace orcon::ocp {

/// Adds up what a schedule breaks, over limits in different units. Each counts as a share of its
/// *reach*, which is taken when it is first broken.
class LimitMeasure {
 public:
  [[nodiscard]] Standing standing(const RuleCheck& check, double objective);
  /// Lets the reaches of all approximate limits grow to those of this check, and returns one for
  /// each stated row.
  [[nodiscard]] Vector widen(const RuleCheck& check);

 private:
  std::map<int, double> reaches_;
};

}  // namespace orcon::ocp
