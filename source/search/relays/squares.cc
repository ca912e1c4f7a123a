#include "search/relays/squares.h"

#include <algorithm>
#include <cmath>

#include "convex/lapack.h"

namespace orcon {
namespace {

using lapack::Transposed;

/// A quadratic form in the state after a step, as one in the step's u.
Matrix before_step(const Stages& stages, const Matrix& form) {
  const int n = stages.modes();
  const int m = stages.controls();
  Matrix inputs(n + m, 2 * m);
  inputs << stages.gain, Matrix::Zero(m, m), Matrix::Identity(m, m);
  const Matrix mixed = lapack::product(form, inputs);
  Matrix result(n + 2 * m, n + 2 * m);
  result.topLeftCorner(n, n) =
      stages.decay.asDiagonal() * form.topLeftCorner(n, n) * stages.decay.asDiagonal();
  result.topRightCorner(n, 2 * m) = stages.decay.asDiagonal() * mixed.topRows(n);
  result.bottomLeftCorner(2 * m, n) = result.topRightCorner(n, 2 * m).transpose();
  result.bottomRightCorner(2 * m, 2 * m) = inputs.transpose() * mixed;
  return result;
}

/// The states after a unit of each variable, stage by stage.
Matrix unit_states(const Stages& stages, const Vector& sizes) {
  const int n = stages.modes();
  const int m = stages.controls();
  Matrix states = Matrix::Zero(n + m, stages.count * m);
  states.topLeftCorner(n, m) = stages.gain.rightCols(m) * sizes.asDiagonal();
  states.bottomLeftCorner(m, m) = sizes.asDiagonal();
  for (int k = 1; k < stages.count; ++k) {
    const auto before = states.middleCols((k - 1) * m, m);
    states.block(0, k * m, n, m) = stages.decay.asDiagonal() * before.topRows(n) +
                                   stages.gain.leftCols(m) * before.bottomRows(m);
    // Subnormal numbers are slow.
    auto own = states.middleCols(k * m, m).array();
    own = (own.abs() > 1e-100).select(own, 0);
  }
  return states;
}

/// The sum over the horizon of a form in the state, when all later variables are zero.
Matrix summed_ahead(const Stages& stages, const Matrix& form) {
  const int n = stages.modes();
  const Eigen::ArrayXXd ratio = (stages.decay * stages.decay.transpose()).array();
  const Eigen::ArrayXXd terms =
      ((1 - ratio).abs() > 1e-9).select((1 - ratio.pow(stages.count)) / (1 - ratio), stages.count);
  Matrix later = Matrix::Zero(form.rows(), form.cols());
  later.topLeftCorner(n, n) = terms * form.topLeftCorner(n, n).array();
  return form + before_step(stages, later).topLeftCorner(form.rows(), form.cols());
}

}  // namespace

Stages with_curvature(Stages stages, const Vector& added) {
  stages.step_cost.diagonal().segment(stages.modes(), stages.controls()) += added;
  return stages;
}

std::optional<std::vector<Matrix>> squares_of(const Stages& stages) {
  const int m = stages.controls();
  const int q = stages.modes() + m;
  std::vector<Matrix> squares(stages.count, Matrix::Zero(m, q + m));
  Matrix cost = stages.end_cost;
  for (int stage = stages.count - 1; stage >= 0; --stage) {
    Matrix step = Matrix::Zero(q + m, q + m);
    step.bottomRightCorner(m, m) = cost.bottomRightCorner(m, m);
    if (stage > 0) step = stages.step_cost + before_step(stages, cost);
    for (int j = m - 1; j >= 0; --j) {
      const int size = q + j + 1;
      const double pivot = step(q + j, q + j);
      if (!(pivot > 0) && stage + 1 < stages.count) return std::nullopt;
      if (!(pivot > 0)) continue;
      const Vector row = step.col(q + j).head(size) / std::sqrt(pivot);
      squares[stage].row(j).head(size) = row;
      lapack::add_outer_product(step.topLeftCorner(size, size), row, -1);
    }
    cost = step.topLeftCorner(q, q);
  }
  return squares;
}

Matrix leading_features(const Stages& stages, const Vector& sizes, int count) {
  const int q = stages.modes() + stages.controls();
  const Matrix states = unit_states(stages, sizes);
  const Matrix reached = lapack::product(states, states, Transposed::right);
  const auto readings = stages.readings.topRows(stages.readings.size() > 0 ? q : 0);
  // The cost and the readings count alike.
  Matrix seen = Matrix::Zero(q, q);
  for (const Matrix& form :
       {Matrix(stages.step_cost.topLeftCorner(q, q)), Matrix(stages.end_cost.topLeftCorner(q, q)),
        Matrix(readings * readings.transpose())}) {
    if (form.size() == 0) continue;
    Matrix ahead = summed_ahead(stages, form);
    const double size = ahead.cwiseProduct(reached).sum();
    if (size > 0) seen += ahead / size;
  }
  const Vector weights = lapack::diagonalize(seen).cwiseMax(0.0).cwiseSqrt();
  const Matrix root = seen * weights.asDiagonal();
  Matrix balanced = root.transpose() * reached * root;
  (void)lapack::diagonalize(balanced);
  return (root * balanced.rightCols(std::min(count, q)).rowwise().reverse()).transpose();
}

}  // namespace orcon
