#include "heat/reduced/modal_model.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "convex/lapack.h"

namespace orcon {

using lapack::Transposed;

ModalModel::ModalModel(const Projection& projection, int size, const HeatSettings& settings,
                       int steps)
    : time{settings.time.end, steps},
      weights(settings.weights),
      state_product(time.inner_product(1, 0, weights.final_state)),
      control_product(time.inner_product(weights.l2, weights.h1, 0)),
      gain(0, projection.loads.cols()) {
  if (size == 0) return;
  modes = projection.stiffness.topLeftCorner(size, size);
  const Eigen::ArrayXd half_rates = lapack::diagonalize(modes).array().max(0.0) * time.step() / 2;
  decay = (1 - half_rates) / (1 + half_rates);
  gain = (time.step() / 2 / (1 + half_rates)).matrix().asDiagonal() * modes.transpose() *
         projection.loads.topRows(size);
  observed_mass = lapack::product(
      modes, lapack::product(projection.observed_mass.topLeftCorner(size, size), modes),
      Transposed::left);
  // With one material that is observed everywhere this is diagonal, and so it stays sparse.
  const Matrix diagonal = observed_mass.diagonal().asDiagonal();
  if ((observed_mass - diagonal).norm() <= 1e-12 * diagonal.norm()) observed_mass = diagonal;
}

void ModalModel::aim(const Projection& projection, const HeatSettings& settings) {
  if (!settings.desired_state) {
    const Matrix target = response(resampled(settings.desired_controls, time.steps));
    pull = lapack::product(observed_mass, target) * state_product;
    constant = squared_norm(target) / 2;
    return;
  }
  const Matrix loads =
      lapack::product(modes, projection.target_loads.topRows(mode_count()), Transposed::left);
  pull = resampled(loads, time.steps) * state_product;
  constant = projection.target_norm / 2;
  if (time.steps == settings.time.steps || mode_count() == 0) return;

  // On another grid the reachable part of the target has another norm.
  Matrix definite = observed_mass;
  definite.diagonal().array() += 1e-10 * observed_mass.norm();
  const Matrix target = definite.ldlt().solve(loads);
  const SparseMatrix fine_product = settings.time.inner_product(1, 0, weights.final_state);
  constant += (resampled(target, time.steps).cwiseProduct(pull).sum() -
               target.cwiseProduct(loads * fine_product).sum()) /
              2;
}

Matrix ModalModel::response(const Matrix& controls) const {
  Matrix states(mode_count(), time.nodes());
  states.col(0).setZero();
  states.rightCols(time.steps).noalias() =
      gain * (controls.leftCols(time.steps) + controls.rightCols(time.steps));
  for (int k = 1; k < time.steps; ++k) states.col(k + 1) += decay.cwiseProduct(states.col(k));
  return states;
}

Matrix ModalModel::adjoint(const Matrix& forces) const {
  Matrix costates = forces.rightCols(time.steps);
  for (int k = time.steps - 1; k > 0; --k)
    costates.col(k - 1) += decay.cwiseProduct(costates.col(k));
  const Matrix per_step = gain.transpose() * costates;
  Matrix gradient = Matrix::Zero(control_count(), time.nodes());
  gradient.leftCols(time.steps) = per_step;
  gradient.rightCols(time.steps) += per_step;
  return gradient;
}

double ModalModel::squared_norm(const Matrix& states) const {
  return lapack::product(observed_mass, states).cwiseProduct(states * state_product).sum();
}

double ModalModel::energy(const Matrix& controls) const {
  return squared_norm(response(controls)) + 2 * weights.control_cost(time, controls);
}

Stages ModalModel::stages(const Vector& control_units, double objective_unit) const {
  const int n = mode_count();
  const int m = control_count();
  Stages result;
  result.count = time.nodes();
  result.decay = decay;
  result.gain = (gain * control_units.asDiagonal()).replicate(1, 2);

  // The modes at both ends of a step, and the integral of the product of two linear functions.
  const Matrix before = Matrix::Identity(n, n + 2 * m);
  Matrix after(n, n + 2 * m);
  after << Matrix(decay.asDiagonal()), result.gain;
  const TimeGrid one_step{time.step(), 1};
  const Matrix of_states = one_step.inner_product(1, 0, 0);
  const Matrix of_controls = one_step.inner_product(weights.l2, weights.h1, 0);
  const auto weighted = [&](const Matrix& own, const Matrix& other) {
    const Matrix mixed = of_states(0, 0) * own + of_states(0, 1) * other;
    return lapack::product(own, lapack::product(observed_mass, mixed), Transposed::left);
  };
  Matrix cost = weighted(before, after) + weighted(after, before);
  for (int k = 0; k < m; ++k)
    cost(Eigen::seqN(n + k, 2, m), Eigen::seqN(n + k, 2, m)) +=
        control_units[k] * control_units[k] * of_controls;
  result.step_cost = (cost + cost.transpose()) / (2 * objective_unit);
  result.end_cost = Matrix::Zero(n + m, n + m);
  result.end_cost.topLeftCorner(n, n) = weights.final_state / objective_unit * observed_mass;
  return result;
}

double ModalModel::objective(const Matrix& controls) const {
  const Matrix states = response(controls);
  return squared_norm(states) / 2 - states.cwiseProduct(pull).sum() + constant +
         weights.control_cost(time, controls);
}

double ModalModel::error_scale(const Matrix& controls) const {
  return std::max(objective(controls), 1e-5 * constant + 1e-7 * energy(controls));
}

}  // namespace orcon
