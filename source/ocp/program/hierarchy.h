#pragma once

#include "ocp/program/control_program.h"

namespace orcon {

/// The user's problem at the projection's size, if no row has a sensor. It refers to the settings.
[[nodiscard]] ControlProgram control_program(const Projection& projection,
                                             const HeatSettings& settings);

/// The same for a model that is there already.
[[nodiscard]] ControlProgram control_program(std::shared_ptr<const ModalModel> model,
                                             std::shared_ptr<const GridConstraints> constraints,
                                             std::shared_ptr<const SensorModel> sensors);

/// That program as the last level, preceded by versions with fewer steps and modes if
/// `coarse_levels` are wanted and worth their cost.
[[nodiscard]] Instance build_hierarchy(const ControlProgram& finest, const Projection& projection,
                                       const HeatSettings& settings, bool coarse_levels);

/// About the most memory that solving the problem takes, in bytes, by the search or by Ipopt.
[[nodiscard]] double program_memory(const HeatSettings& settings, int modes, bool with_ipopt);

}  // namespace orcon
