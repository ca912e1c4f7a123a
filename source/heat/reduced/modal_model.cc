#include "heat/reduced/modal_model.h"

#include <array>
#include <map>

#include "convex/lapack.h"
#include "heat/reduced/aim.h"

namespace orcon {
namespace {

Stages stages_of(const Modes& modes, const HeatSettings& settings, const TimeGrid& time,
                 Scheme scheme) {
  const int n = modes.count();
  const int m = length(settings.controls);
  const ObjectiveWeights& weights = settings.weights;
  const IntervalMap step(modes, time.step(), scheme);
  const auto both_ends = [&](int control) { return Eigen::seqN(n + control, 2, m); };
  const Eigen::Matrix2d square{{2, 1}, {1, 2}};
  const Eigen::Matrix2d difference{{1, -1}, {-1, 1}};

  const auto [decay, gain] = step.at(1);
  Stages stages{time.nodes(), decay, with_held_controls(gain, settings), step.gram(modes.tracked),
                Matrix::Zero(n + m, n + m)};
  Matrix& cost = stages.step_cost;
  for (int k = 0; k < m; ++k)
    cost(both_ends(k), both_ends(k)) += weights.l2 * time.step() / 6 * square;
  cost = with_held_controls(with_held_controls(cost, settings).transpose(), settings);
  for (int k = 0; k < m; ++k)
    cost(both_ends(k), both_ends(k)) += weights.h1 / time.step() * difference;

  stages.end_cost.topLeftCorner(n, n) = weights.final_state * modes.observed_mass;
  for (int mode = 0; mode < length(modes.followed); ++mode) {
    const int control = modes.followed[mode];
    if (!settings.controls[control].holds) continue;
    // As stiff as the control's other values, which keeps the Hessian well scaled.
    const auto reach = stages.gain.col(control);
    const double curvature = cost(n + control, n + control) +
                             weights.final_state * reach.dot(modes.observed_mass * reach);
    const std::array tied{mode, n + control};
    stages.end_cost(tied, tied) += curvature * difference;
  }
  return stages;
}

}  // namespace

Matrix with_held_controls(Matrix matrix, const HeatSettings& settings) {
  const int controls = length(settings.controls);
  auto columns = matrix.rightCols(2 * controls);
  for (int k = 0; k < controls; ++k) {
    if (!settings.controls[k].holds) continue;
    columns.col(k) += columns.col(controls + k);
    columns.col(controls + k).setZero();
  }
  return matrix;
}

Matrix modal_response(const Vector& decay, const Matrix& gain, const Matrix& controls) {
  const long steps = controls.cols() - 1;
  Matrix states(decay.size(), controls.cols());
  states.col(0).setZero();
  states.rightCols(steps).noalias() = gain.leftCols(controls.rows()) * controls.leftCols(steps);
  states.rightCols(steps).noalias() += gain.rightCols(controls.rows()) * controls.rightCols(steps);
  for (long k = 1; k < steps; ++k) states.col(k + 1) += decay.cwiseProduct(states.col(k));
  return states;
}

ModalModel::ModalModel(const Projection& projection, int size, const HeatSettings& settings,
                       int steps, Scheme scheme)
    : time(settings.time.with_steps(steps)),
      modes(projection, size, settings),
      stages(stages_of(modes, settings, time, scheme)),
      settings_(settings),
      scheme_(scheme),
      final_weight_(settings.weights.final_state) {
  const Aim aim = aim_at(projection.target, modes, settings, time, scheme);
  pull = with_held_controls(aim.pull.transpose(), settings).transpose();
  end_pull = aim.end_pull;
  end_constant_ = aim.end_constant;
  constant = aim.constant + aim.end_constant;
}

Matrix ModalModel::response(const Matrix& controls) const {
  return modal_response(stages.decay, stages.gain, controls);
}

Matrix ModalModel::map_at(double share) const {
  const auto [decay, gain] = IntervalMap(modes, time.step(), scheme_).at(share);
  Matrix map(mode_count(), pull.rows());
  map << Matrix(decay.asDiagonal()), with_held_controls(gain, settings_);
  return map;
}

Matrix ModalModel::coordinates(const Matrix& controls, const std::vector<double>& positions) const {
  const Matrix steps = steps_of(controls);
  Matrix states(mode_count(), length(positions));
  std::map<double, Matrix> maps;
  for (int k = 0; k < length(positions); ++k) {
    const int step = static_cast<int>(positions[k]);
    const double share = positions[k] - step;
    if (share > 0 && maps.count(share) == 0) maps[share] = map_at(share);
    states.col(k) =
        share > 0 ? Vector(maps[share] * steps.col(step)) : steps.col(step).head(mode_count());
  }
  return lapack::product(modes.vectors, states);
}

Matrix ModalModel::descent() const {
  const int n = mode_count();
  const int m = control_count();
  Matrix costates(n, time.steps);
  costates.rightCols(1) = end_pull;
  for (int k = time.steps - 1; k > 0; --k)
    costates.col(k - 1) = pull.col(k).head(n) + stages.decay.cwiseProduct(costates.col(k));
  const Matrix per_step = stages.gain.transpose() * costates + pull.bottomRows(2 * m);
  Matrix gradient = Matrix::Zero(m, time.nodes());
  gradient.leftCols(time.steps) = per_step.topRows(m);
  gradient.rightCols(time.steps) += per_step.bottomRows(m);
  return gradient;
}

Matrix ModalModel::steps_of(const Matrix& controls) const {
  Matrix steps(pull.rows(), time.nodes());
  steps << response(controls), controls, controls.rightCols(time.steps),
      Vector::Zero(control_count());
  return steps;
}

double ModalModel::energy_of(const Matrix& steps) const {
  const auto each = steps.leftCols(time.steps);
  const Vector last = steps.col(time.steps).head(stages.end_cost.rows());
  return lapack::product(stages.step_cost, each).cwiseProduct(each).sum() +
         last.dot(stages.end_cost * last);
}

double ModalModel::energy(const Matrix& controls) const { return energy_of(steps_of(controls)); }

double ModalModel::objective(const Matrix& controls) const {
  const Matrix steps = steps_of(controls);
  return energy_of(steps) / 2 - steps.leftCols(time.steps).cwiseProduct(pull).sum() -
         end_pull.dot(steps.col(time.steps).head(mode_count())) + constant;
}

double ModalModel::final_cost(const Matrix& controls) const {
  const Vector last = response(controls).rightCols(1);
  return final_weight_ * last.dot(modes.observed_mass * last) / 2 - end_pull.dot(last) +
         end_constant_;
}

}  // namespace orcon
