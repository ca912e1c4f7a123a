#pragma once

#include <functional>
#include <optional>

#include "core/algebra.h"

namespace orcon::control {

struct Iterate {
  [[nodiscard]] double objective() const { return residuals.squaredNorm() / 2; }
  /// The mean square of a residual. Objectives that differ by so much are about as likely.
  [[nodiscard]] double variance() const { return residuals.squaredNorm() / length(residuals); }

  Vector x;
  Vector residuals;
  /// Of the residuals, at x or close to it. May be empty.
  Matrix slopes = {};
};

/// Half the sum of squares of some residuals, in variables for which a change by 1 is large.
struct LeastSquares {
  Bounds bounds;
  /// Nothing at a point that the model refuses.
  std::function<std::optional<Vector>(const Vector&)> residuals;
  /// Called where the residuals were last taken.
  std::function<Matrix(const Vector&)> slopes;
  /// Sees each better point, and returns whether to go on.
  std::function<bool(const Iterate&)> on_step = [](const Iterate&) { return true; };
  /// A step that is shorter is the last one, and its residuals are those that the slopes predict.
  double last_step = 0;
};

enum class Ending {
  settled,
  /// The slopes promise more, but only at points that the model refuses.
  refused,
  out_of_steps
};

/// By Levenberg and Marquardt's method in a trust region. The iterate stays valid if a function
/// throws.
Ending minimize(const LeastSquares& problem, Iterate& iterate);

}  // namespace orcon::control
