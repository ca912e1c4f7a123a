#pragma once

#include "convex/stages.h"
#include "core/instance.h"
#include "core/quadratic_program.h"

namespace orcon {

/// Sets a level's problem, Hessian and units. `data` has no curvature, and its last variables are
/// the readings. The `stages` are in the first of the `node_units`, and in the objective's unit.
void make_staged(Formulation& level, const QuadraticData& data, Stages stages,
                 const Vector& node_units, double objective_unit);

}  // namespace orcon
