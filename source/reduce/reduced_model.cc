#include "reduce/reduced_model.h"

#include <array>

#include "qp/lapack.h"

namespace orcon::reduce {
namespace {

/// The form of the square of a difference.
Eigen::Matrix2d difference() { return Eigen::Matrix2d{{1, -1}, {-1, 1}}; }

}  // namespace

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

Matrix form_with_held_controls(const Matrix& form, const std::vector<Control>& controls) {
  return with_held_controls(with_held_controls(form, controls).transpose(), controls);
}

Matrix with_control_costs(Matrix cost, const Scenario& scenario, double duration) {
  const int count = length(scenario.controls);
  const auto both_ends = [&](int control) {
    return std::array{cost.rows() - 2 * count + control, cost.rows() - count + control};
  };
  const Eigen::Matrix2d square{{2, 1}, {1, 2}};
  const int stated = scenario.stated_controls();
  for (int k = 0; k < stated; ++k)
    cost(both_ends(k), both_ends(k)) += scenario.weights.l2 * duration / 6 * square;
  cost = form_with_held_controls(cost, scenario.controls);
  for (int k = 0; k < stated; ++k)
    cost(both_ends(k), both_ends(k)) += scenario.weights.h1 / duration * difference();
  return cost;
}

std::vector<int> followed_controls(std::vector<int> lifted, const std::vector<Control>& controls) {
  for (int k = 0; k < length(controls); ++k) {
    if (controls[k].holds && std::find(lifted.begin(), lifted.end(), k) == lifted.end())
      lifted.push_back(k);
  }
  return lifted;
}

void ReducedModel::set_final_cost(Matrix form, const Dynamics::Step& last,
                                  const std::vector<Control>& controls) {
  final_form_ = std::move(form);
  const int n = mode_count();
  Matrix& cost = stages.end_cost = Matrix::Zero(n + length(controls), n + length(controls));
  cost.topLeftCorner(n, n) = final_form_;
  for (int mode = 0; mode < length(followed); ++mode) {
    const int control = followed[mode];
    if (!controls[control].holds) continue;
    // As stiff as the control's other values, which keeps the Hessian well scaled.
    const auto reach = last.gain.col(control);
    const double curvature =
        last.cost(n + control, n + control) + reach.dot(lapack::product(final_form_, reach).col(0));
    const std::array tied{mode, n + control};
    cost(tied, tied) += curvature * difference();
  }
}

Vector ReducedModel::tie_start(const Scenario& scenario) {
  Vector weights = scenario.start_weights(time);
  if (!weights.isZero(0)) stages.dynamics = stages.dynamics->with_first_cost(weights);
  return weights;
}

Matrix ReducedModel::steps_of(const Matrix& controls) const {
  Matrix all = stages.trajectory(controls.reshaped());
  if (cycle) cycle->add_echo(all);
  return all.rightCols(time.nodes());
}

Matrix ReducedModel::descent() const {
  Matrix forces = pull;
  if (cycle) cycle->pull_back_echo(forces);
  return stages.pulled_back(std::move(forces)).reshaped(control_count(), time.nodes());
}

Matrix ReducedModel::coordinates(const Matrix& controls,
                                 const std::vector<double>& positions) const {
  const Matrix steps = steps_of(controls);
  Matrix states(mode_count(), length(positions));
  for (int k = 0; k < length(positions); ++k) {
    const int step = static_cast<int>(positions[k]);
    const double share = positions[k] - step;
    states.col(k) = share > 0 ? modes_at(step, share, steps.col(step))
                              : Vector(steps.col(step).head(mode_count()));
  }
  return lapack::product(vectors, states);
}

double ReducedModel::energy(const Matrix& controls) const {
  const Vector x = controls.reshaped();
  return x.dot(costed_stages().times(x));
}

double ReducedModel::final_cost(const Matrix& controls) const {
  const Vector last = response(controls).rightCols(1);
  const Vector weighted = lapack::product(final_form_, last);
  return last.dot(weighted / 2 - pull.col(time.nodes()).head(mode_count())) + final_constant_;
}

}  // namespace orcon::reduce
