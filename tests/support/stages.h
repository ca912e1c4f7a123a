#pragma once

#include <Eigen/QR>
#include "qp/stages.h"
#include "support/problems.h"

namespace orcon::tests {

/// With a cost that is positive definite, or else that sees only the controls' sum.
inline Dynamics::Step random_step(std::mt19937& random, int modes, int controls, bool definite) {
  const int size = modes + 2 * controls;
  Dynamics::Step step{random_matrix(modes, 2 * controls, random),
                      random_matrix(size + 2, size, random)};
  step.cost = step.cost.transpose() * step.cost;
  if (definite) return step;
  step.gain = Matrix(step.gain.col(0)).replicate(1, 2 * controls);
  step.cost.bottomRows(2 * controls).setZero();
  step.cost.rightCols(2 * controls).setZero();
  return step;
}

/// Random modes that decay on their own.
inline Stages random_stages(std::mt19937& random, int count, int modes, int controls,
                            bool definite = true) {
  const Vector decay = 0.95 * random_matrix(modes, 1, random);
  const Dynamics::Step step = random_step(random, modes, controls, definite);
  Matrix end = random_matrix(2, modes + controls, random);
  if (!definite) end.rightCols(controls).setZero();
  return {count, diagonal_dynamics(decay, step), end.transpose() * end};
}

/// The same cost in the dense form, with other coordinates of the state at each stage.
inline Stages disguised(Stages stages, std::mt19937& random) {
  const int n = stages.modes();
  std::vector<Matrix> bases;
  for (int k = 0; k < stages.count; ++k) {
    bases.emplace_back(Matrix::Identity(n + 2 * stages.controls(), n + 2 * stages.controls()));
    bases.back().topLeftCorner(n, n) =
        Matrix(random_matrix(n, n, random).householderQr().householderQ());
  }
  std::vector<Matrix> transitions;
  std::vector<Dynamics::Step> steps;
  for (int k = 0; k + 1 < stages.count; ++k) {
    const Matrix back = bases[k + 1].topLeftCorner(n, n).transpose();
    Matrix moved = bases[k].topLeftCorner(n, n);
    stages.dynamics->forward(k, moved);
    transitions.emplace_back(back * moved);
    steps.push_back({back * stages.step(k + 1).gain,
                     bases[k].transpose() * stages.step(k + 1).cost * bases[k]});
  }
  stages.dynamics = dense_dynamics(transitions, steps);
  const Matrix last = bases.back().topLeftCorner(stages.end_cost.rows(), stages.end_cost.cols());
  stages.end_cost = last.transpose() * stages.end_cost * last;
  for (int k = 0; k < length(stages.reading_stages); ++k)
    stages.readings.col(k) =
        bases[stages.reading_stages[k] - 1].transpose() * stages.readings.col(k);
  return stages;
}

}  // namespace orcon::tests
