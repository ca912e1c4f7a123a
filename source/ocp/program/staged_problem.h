#pragma once

#include "mpoc/formulation.h"
#include "qp/quadratic_program.h"
#include "qp/stages.h"

namespace orcon::ocp {

/// Sets a formulation's problem, Hessian and units. `data` has no curvature, and its last variables
/// are the readings. The `stages` are in the first of the `node_units`, and in the objective's
/// unit.
void make_staged(Formulation& formulation, const QuadraticData& data, Stages stages,
                 const Vector& node_units, double objective_unit);

}  // namespace orcon::ocp
