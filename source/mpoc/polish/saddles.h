#pragma once

#include <array>

#include "core/algebra.h"
#include "mpoc/relaxation/ipopt_adapter.h"

/// A Newton method stays wherever the gradient vanishes, as symmetry makes it do at a start of
/// zero.
namespace orcon::mpoc {

/// Whether the solution is not shown to be a strict minimum, by the curvature of the Lagrangian
/// along the constraints that have a multiplier.
[[nodiscard]] bool may_be_saddle(const Problem& problem, const Iterate& solution);

/// Whether the violation of the limits may fall near x, although its gradient vanishes.
[[nodiscard]] bool may_be_saddle_of_violation(const Problem& problem, const Bounds& row_limits,
                                              const Vector& x);

/// Two points on opposite sides of the scaled x, along a direction that shares no symmetry with a
/// problem. They are the same in every run. The default reach is enough for the slope of x^8 to
/// show, and little enough to stay in the basin of a minimum.
[[nodiscard]] std::array<Vector, 2> points_beside(const Problem& problem, const Vector& x,
                                                  double reach = 0.1);

}  // namespace orcon::mpoc
