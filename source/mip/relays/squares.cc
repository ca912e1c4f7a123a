#include "mip/relays/squares.h"

#include <algorithm>
#include <cmath>

#include "qp/lapack.h"

namespace orcon::mip {
namespace {

using lapack::Transposed;

/// The sum over the horizon of a form in s, when all later variables are zero.
Matrix summed_ahead(const Stages& stages, const Matrix& form) {
  const int n = stages.modes();
  CostToGo later(stages, Matrix::Zero(form.rows(), form.cols()));
  later.form.topLeftCorner(n, n) = stages.dynamics->free_cost(
      0, stages.count - 1, [&](const Dynamics::Step& /*step*/) { return form.topLeftCorner(n, n); },
      form.topLeftCorner(n, n));
  later.step_back(1, Matrix::Zero(later.form.rows(), later.form.cols()));
  return form + later.form.topLeftCorner(form.rows(), form.cols());
}

}  // namespace

Stages with_curvature(Stages stages, const Vector& added) {
  stages.dynamics = stages.dynamics->changed([&](Dynamics::Step& step) {
    step.cost.diagonal().segment(stages.modes(), stages.controls()) += added;
  });
  return stages;
}

std::optional<std::vector<Matrix>> squares_of(const Stages& stages) {
  const int m = stages.controls();
  const int q = stages.modes() + m;
  std::vector<Matrix> squares(stages.count, Matrix::Zero(m, q + m));
  CostToGo cost(stages, stages.end_cost);
  Matrix& step = cost.form;
  for (int stage = stages.count - 1; stage >= 0; --stage) {
    cost.step_back(stage);
    for (int j = m - 1; j >= 0; --j) {
      const int size = q + j + 1;
      const double pivot = step(q + j, q + j);
      if (!(pivot > 0) && stage + 1 < stages.count) return std::nullopt;
      if (!(pivot > 0)) continue;
      const Vector row = step.col(q + j).head(size) / std::sqrt(pivot);
      squares[stage].row(j).head(size) = row;
      lapack::add_outer_product(step.topLeftCorner(size, size), row, -1);
    }
  }
  return squares;
}

Matrix leading_features(const Stages& stages, const Vector& sizes, const std::vector<int>& readings,
                        int count) {
  const int q = stages.modes() + stages.controls();
  const int last = stages.count - 1;
  const Matrix states = stages.after_step(last, stages.dynamics->last_responses(last)) *
                        Vector(sizes.replicate(stages.count, 1)).asDiagonal();
  const Matrix reached = lapack::product(states, states, Transposed::right);
  const Matrix read = readings.empty() ? Matrix() : stages.readings(Eigen::seqN(0, q), readings);
  // The cost and the readings count alike.
  Matrix seen = Matrix::Zero(q, q);
  for (const Matrix& form :
       {Matrix(stages.step(last).cost.topLeftCorner(q, q)),
        Matrix(stages.end_cost.topLeftCorner(q, q)), Matrix(read * read.transpose())}) {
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

}  // namespace orcon::mip
