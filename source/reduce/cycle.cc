#include "reduce/cycle.h"

namespace orcon::reduce {
namespace {

using lapack::Transposed;

std::vector<Matrix> echoes_of(const Stages& open, const Vector& repeats) {
  const Matrix identity = Matrix::Identity(open.modes(), open.modes());
  std::vector<Matrix> echoes{identity};
  for (int step = 0; step + 1 < open.count; ++step) {
    Matrix next = echoes.back();
    open.dynamics->forward(step, next);
    drop_negligible(next);
    echoes.push_back(std::move(next));
  }
  // The start is what repeats of its own free response and of the last modes from rest.
  Matrix closing = identity - repeats.asDiagonal() * echoes.back();
  Matrix start = repeats.asDiagonal();
  lapack::solve(closing, start);
  for (Matrix& echo : echoes) echo = lapack::product(echo, start);
  return echoes;
}

/// A form in the modes and the controls, with as many modes again in between.
Matrix with_sums(const Matrix& form, int modes) {
  std::vector<long> places(form.rows());
  for (int k = 0; k < length(places); ++k) places[k] = k < modes ? k : k + modes;
  Matrix wide = Matrix::Zero(form.rows() + modes, form.cols() + modes);
  wide(places, places) = form;
  return wide;
}

}  // namespace

Cycle::Cycle(const Stages& open, const Vector& repeats)
    : stages(open), echoes_(echoes_of(open, repeats)) {
  const int n = open.modes();
  const int m = open.controls();
  // For each node, the derivative of its cost by the last modes and by its own u.
  std::vector<Matrix> mixed;
  Matrix square = Matrix::Zero(n, n);
  for (int node = 0; node < open.count; ++node) {
    const Matrix& cost = node + 1 < open.count ? open.dynamics->step(node).cost : open.end_cost;
    mixed.push_back(lapack::product(echoes_[node], cost.topRows(n), Transposed::left));
    lapack::multiply(square, mixed.back().leftCols(n), echoes_[node], Transposed::none, 1, 1);
  }
  const double unit = square.cwiseAbs().maxCoeff();
  if (unit == 0) return;

  std::vector<Matrix> transitions;
  std::vector<Dynamics::Step> steps;
  for (int step = 0; step + 1 < open.count; ++step) {
    Matrix& transition = transitions.emplace_back(Matrix::Identity(2 * n, 2 * n));
    open.dynamics->forward(step, transition.topLeftCorner(n, n));
    transition.bottomLeftCorner(n, n) = mixed[step].leftCols(n) / unit;
    const Dynamics::Step& own = open.dynamics->step(step);
    steps.push_back({Matrix(2 * n, 2 * m), with_sums(own.cost, n)});
    steps.back().gain << own.gain, mixed[step].rightCols(2 * m) / unit;
  }
  stages.dynamics = dense_dynamics(std::move(transitions), std::move(steps));
  Matrix half = Matrix::Zero(2 * n + m, 2 * n + m);
  half.topRows(n) << mixed.back().leftCols(n) + square / 2, unit * Matrix::Identity(n, n),
      mixed.back().rightCols(m);
  stages.end_cost = with_sums(open.end_cost, n) + half + half.transpose();
}

void Cycle::add_echo(Matrix& trajectory) const {
  const long n = echoes_[0].rows();
  const Vector last = trajectory.topRightCorner(n, 1);
  for (int node = 0; node < length(echoes_); ++node)
    trajectory.col(node + 1).head(n) += echoes_[node] * last;
}

void Cycle::pull_back_echo(Matrix& forces) const {
  const long n = echoes_[0].rows();
  Vector last = Vector::Zero(n);
  for (int node = 0; node < length(echoes_); ++node) {
    if (const auto own = forces.col(node + 1).head(n); !own.isZero(0))
      last += echoes_[node].transpose() * own;
  }
  forces.topRightCorner(n, 1) += last;
}

}  // namespace orcon::reduce
