#pragma once

#include <vector>

#include "qp/convex_solver.h"

namespace orcon::qp {

/// Solves a standard form with H = I and with limits and targets of zero, which projects -linear
/// onto a cone, by the method of multipliers. It suits many short rows that depend on each other,
/// which an active-set method must sort out one by one. In its result x is exactly what the
/// multipliers leave of -linear, but these may be short of their optimum.
[[nodiscard]] QpResult project_onto_cone(const StandardForm& cone, const std::vector<int>& enforced,
                                         Budget& budget);

}  // namespace orcon::qp
