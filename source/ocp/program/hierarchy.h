#pragma once

#include "ocp/program/control_program.h"
#include "reduce/modal_model.h"

namespace orcon::ocp {

/// The user's problem at the projection's size, if no row has a sensor. It refers to the scenario.
[[nodiscard]] ControlProgram control_program(const Projection& projection,
                                             const Scenario& scenario);

/// The same for a model that is there already.
[[nodiscard]] ControlProgram control_program(std::shared_ptr<const ReducedModel> model,
                                             std::shared_ptr<const GridConstraints> constraints,
                                             std::shared_ptr<const SensorModel> sensors,
                                             const ControlProgram& about = {});

/// That program as the finest grid, preceded by versions with fewer steps and modes if
/// `coarse_grids` are wanted and worth their cost. The program's formulation may be given.
[[nodiscard]] Instance build_hierarchy(const ControlProgram& finest, const Projection& projection,
                                       const Scenario& scenario, bool coarse_grids,
                                       std::shared_ptr<const Formulation> formulated = nullptr);

/// About the most memory that solving the problem takes, in bytes, by the search or by Ipopt.
[[nodiscard]] double program_memory(const Scenario& scenario, int modes, bool with_ipopt);

}  // namespace orcon::ocp
