#pragma once

#include <optional>
#include <vector>

#include "qp/stages.h"

namespace orcon::mip {

/// The stages with this much more curvature for each variable, except in the last stage.
[[nodiscard]] Stages with_curvature(Stages stages, const Vector& added);

/// Writes x'Hx as a sum of squares in time order. Each stage has a row for each of its variables,
/// which is a function of the stage's u = (z[k-1], w[k-1], w[k]) up to that variable. Nothing
/// unless H is positive definite, apart from variables of the last stage that it does not have.
[[nodiscard]] std::optional<std::vector<Matrix>> squares_of(const Stages& stages);

/// A few functions of the state (z, w), as rows. They tell best how two states that the variables
/// can lead to will differ in the cost and in these readings. The variables have these `sizes`.
[[nodiscard]] Matrix leading_features(const Stages& stages, const Vector& sizes,
                                      const std::vector<int>& readings, int count);

}  // namespace orcon::mip
