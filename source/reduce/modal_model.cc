#include "reduce/modal_model.h"

#include <array>
#include <map>

#include "qp/lapack.h"
#include "reduce/target_terms.h"

namespace orcon::reduce {
namespace {

/// Turns the last columns of a matrix from (a, b), the controls at both ends of a step, into
/// (w[k], w[k+1]).
Matrix with_held_controls(Matrix matrix, const std::vector<Control>& controls) {
  const int count = length(controls);
  auto columns = matrix.rightCols(2 * count);
  for (int k = 0; k < count; ++k) {
    if (!controls[k].holds) continue;
    columns.col(k) += columns.col(count + k);
    columns.col(count + k).setZero();
  }
  return matrix;
}

/// The form of the square of a difference.
Eigen::Matrix2d difference() { return Eigen::Matrix2d{{1, -1}, {-1, 1}}; }

Matrix form_with_held_controls(const Matrix& form, const std::vector<Control>& controls) {
  return with_held_controls(with_held_controls(form, controls).transpose(), controls);
}

/// Without the sensors whose weights vary.
Matrix cost_of_step(const Modes& modes, const Scenario& scenario, double duration, Scheme scheme) {
  const std::vector<Control>& controls = scenario.controls;
  const auto both_ends = [&](int control) {
    return std::array{modes.count() + control, modes.count() + length(controls) + control};
  };
  const Eigen::Matrix2d square{{2, 1}, {1, 2}};
  Matrix cost = IntervalMap(modes, duration, scheme).gram(modes.steadily_tracked);
  for (int k = 0; k < length(controls); ++k)
    cost(both_ends(k), both_ends(k)) += scenario.weights.l2 * duration / 6 * square;
  cost = form_with_held_controls(cost, controls);
  for (int k = 0; k < length(controls); ++k)
    cost(both_ends(k), both_ends(k)) += scenario.weights.h1 / duration * difference();
  return cost;
}

Matrix cost_at_end(const Modes& modes, const Scenario& scenario, const Dynamics::Step& last) {
  const int n = modes.count();
  const int size = n + length(scenario.controls);
  const double weight = scenario.weights.final_state;
  Matrix cost = Matrix::Zero(size, size);
  cost.topLeftCorner(n, n) = weight * modes.observed_mass;
  for (int mode = 0; mode < length(modes.followed); ++mode) {
    const int control = modes.followed[mode];
    if (!scenario.controls[control].holds) continue;
    // As stiff as the control's other values, which keeps the Hessian well scaled.
    const auto reach = last.gain.col(control);
    const double curvature = last.cost(n + control, n + control) +
                             weight * reach.dot(lapack::product(modes.observed_mass, reach).col(0));
    const std::array tied{mode, n + control};
    cost(tied, tied) += curvature * difference();
  }
  return cost;
}

}  // namespace

ModalResponse::ModalResponse(const Projection& projection, int size, const Scenario& scenario,
                             int steps, Scheme scheme)
    : time(scenario.time.with_steps(steps)),
      modes(projection, size, scenario),
      scenario_(scenario),
      scheme_(scheme) {
  std::vector<Matrix> transitions;
  std::vector<Dynamics::Step> all;
  const Matrix weights = scenario.sensor_weights(time);
  // With each weight at its typical size.
  Dynamics::Step typical;
  for (const auto& [first, count, duration] : time.stretches()) {
    const auto& [decay, gain] = map_at(first, 1);
    typical = {gain, cost_of_step(modes, scenario, duration, scheme)};
    if (count == steps && modes.tracked == modes.steadily_tracked) {
      stages.dynamics = diagonal_dynamics(decay, typical);
      break;
    }
    transitions.insert(transitions.end(), count, decay.asDiagonal());
    all.insert(all.end(), count, typical);
    for (int k = 0; k < length(scenario.sensors); ++k) {
      if (!scenario.sensors[k].varying_weight) continue;
      const Matrix square = form_with_held_controls(
          IntervalMap(modes, duration, scheme)
              .gram(modes.sensors.row(k).transpose() * modes.sensors.row(k)),
          scenario.controls);
      typical.cost += scenario.sensors[k].weight * square;
      for (int step = first; step < first + count; ++step)
        all[step].cost += weights(k, step) * square;
    }
  }
  if (!all.empty()) stages.dynamics = dense_dynamics(std::move(transitions), std::move(all));
  stages.count = time.nodes();
  stages.end_cost = cost_at_end(modes, scenario, typical);
}

Matrix ModalResponse::steps_of(const Matrix& controls) const {
  return stages.trajectory(controls.reshaped()).rightCols(time.nodes());
}

const IntervalMap::Map& ModalResponse::map_at(int step, double share) const {
  const auto [place, is_new] = maps_.try_emplace({time.step(step), share});
  IntervalMap::Map& map = place->second;
  if (!is_new) return map;
  map = IntervalMap(modes, time.step(step), scheme_).at(share);
  map.gain = with_held_controls(map.gain, scenario_.controls);
  return map;
}

Matrix ModalResponse::coordinates(const Matrix& controls,
                                  const std::vector<double>& positions) const {
  const Matrix steps = steps_of(controls);
  Matrix states(mode_count(), length(positions));
  for (int k = 0; k < length(positions); ++k) {
    const int step = static_cast<int>(positions[k]);
    const double share = positions[k] - step;
    states.col(k) = share > 0 ? map_at(step, share)(steps.col(step))
                              : Matrix(steps.col(step).head(mode_count()));
  }
  return lapack::product(modes.vectors, states);
}

double ModalResponse::energy(const Matrix& controls) const {
  const Vector x = controls.reshaped();
  return x.dot(stages.times(x));
}

ModalModel::ModalModel(const Projection& projection, int size, const Scenario& scenario, int steps,
                       Scheme scheme)
    : ModalResponse(projection, size, scenario, steps, scheme) {
  const TargetTerms terms = target_terms(projection.target, modes, scenario, time, scheme);
  pull = Matrix::Zero(terms.pull.rows(), steps + 2);
  pull.middleCols(1, steps) =
      with_held_controls(terms.pull.transpose(), scenario.controls).transpose();
  pull.col(steps + 1).head(mode_count()) = terms.end_pull;
  end_constant_ = terms.end_constant;
  constant = terms.constant + terms.end_constant;
}

double ModalModel::final_cost(const Matrix& controls) const {
  const Vector last = response(controls).rightCols(1);
  const Vector weighted = lapack::product(modes.observed_mass, last);
  return last.dot(scenario_.weights.final_state / 2 * weighted -
                  pull.col(time.nodes()).head(mode_count())) +
         end_constant_;
}

}  // namespace orcon::reduce
