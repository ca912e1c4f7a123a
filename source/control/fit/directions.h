#pragma once

#include "core/algebra.h"

namespace orcon::control {

/// The changes of the unknowns that least squares can tell apart, and those that they cannot.
class Directions {
 public:
  /// Of J'J, for the slopes J of the residuals.
  explicit Directions(const Matrix& curvature);

  /// A column for each of the first kind, the least determined first. J times them is orthonormal.
  [[nodiscard]] const Matrix& determined() const { return determined_; }
  [[nodiscard]] bool are_all_determined() const { return blind_.cols() == 0; }
  /// Whether a change of this unknown can be made up for by the others, or does nothing.
  [[nodiscard]] bool is_free(int unknown) const;
  /// Whether the two take part in the same such changes.
  [[nodiscard]] bool are_tied(int unknown, int other) const;
  /// The inverse of the curvature on the determined ones.
  [[nodiscard]] Matrix inverse() const { return determined_ * determined_.transpose(); }
  /// With a price on the others, so that a step does not follow the errors of the slopes.
  [[nodiscard]] Matrix definite(const Matrix& curvature) const;

 private:
  Vector lengths_;
  Matrix determined_;
  /// Orthonormal, for slopes that are scaled to length 1.
  Matrix blind_;
};

}  // namespace orcon::control
