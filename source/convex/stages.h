#pragma once

#include <memory>

#include "convex/hessian.h"

namespace orcon {

/// A quadratic cost of controls w[0], w[1], ... that drive modes z. The step to stage k is
///
///     z[k] = decay z[k-1] + gain (w[k-1], w[k]),
///
/// with a diagonal decay, and costs u' step_cost u / 2 for u = (z[k-1], w[k-1], w[k]). The last
/// state s = (z, w) costs s' end_cost s / 2.
struct Stages {
  int count = 0;
  Vector decay;
  Matrix gain;
  Matrix step_cost;
  Matrix end_cost;
  /// Whether a step from rest leads to stage 0. Otherwise z[0] = 0.
  bool starts_with_step = false;
  /// As in Hessian. A reading is its column's product with the u of the step to its stage.
  Matrix readings = {};
  std::vector<int> reading_stages = {};
  double linear_scale = 0;

  [[nodiscard]] int modes() const { return length(decay); }
  [[nodiscard]] int controls() const { return static_cast<int>(gain.cols()) / 2; }

  /// The Hessian times controls that are ordered by stage.
  [[nodiscard]] Vector times(const Vector& x) const;
  [[nodiscard]] Vector diagonal() const;
  [[nodiscard]] Matrix dense() const;

  [[nodiscard]] Vector read(const Vector& x) const;
  /// The gradient in the controls, from that in the u of the step to each stage, and in a last
  /// column that in the last state.
  [[nodiscard]] Vector pulled_back(Matrix forces) const;
  /// With a row for each reading.
  [[nodiscard]] Matrix dense_readings() const;
  /// The length that each of those rows would have at the last stage.
  [[nodiscard]] Vector reading_lengths() const;

  /// With about the identity as its Hessian.
  [[nodiscard]] Stages identity() const;
  /// Some of the stages, with the controls of all others at zero.
  [[nodiscard]] Stages part(int first, int part_count) const;
};

/// Factorises by a Riccati recursion, in O(stages modes^2 controls).
[[nodiscard]] std::shared_ptr<const Hessian> staged_hessian(Stages stages);

/// The staged or the dense form, whichever is cheaper to factorise.
[[nodiscard]] std::shared_ptr<const Hessian> cheaper_hessian(Stages stages);

}  // namespace orcon
