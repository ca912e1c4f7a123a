#pragma once

#include <memory>

#include "heat/reduced/control_program.h"

namespace orcon {

/// The user's problem, preceded by versions with fewer steps and modes.
struct ControlHierarchy {
  /// Its visible variables are the controls, node by node. It refers to the settings.
  Instance instance;
  std::shared_ptr<const ControlProgram> finest;
};

/// Without `coarse_levels` there is only the user's problem.
[[nodiscard]] ControlHierarchy build_hierarchy(const Projection& projection,
                                               const HeatSettings& settings, bool coarse_levels);

/// About the most memory that solving the problem takes, in bytes.
[[nodiscard]] double program_memory(const HeatSettings& settings, int modes);

}  // namespace orcon
