#include "reduce/state_space.h"

#include <cmath>

#include "model/time/schedule.h"
#include "reduce/linearizer.h"

namespace orcon::reduce {

namespace {

/// What the mean and point sensors read in each vector.
Matrix mean_readings(const FullModel& model, const Eigen::Ref<const Matrix>& basis) {
  const Scenario& scenario = model.scenario();
  Matrix readings(0, basis.cols());
  for (int k = 0; k < length(scenario.sensors); ++k) {
    if (scenario.sensors[k].statistic != Sensor::Statistic::mean) continue;
    const SensorStencil& stencil = model.space().sensors[k];
    readings.conservativeResize(readings.rows() + 1, Eigen::NoChange);
    readings.bottomRows(1) = stencil.weights.transpose() * basis(stencil.rows, Eigen::all);
  }
  return model.space().team.sum(readings);
}

}  // namespace

bool StateSpace::is_exact_for(const Body& body) {
  // About as many modes as a mesh gets.
  constexpr int most_nodes = 50;
  return !body.has_mesh() && length(body.network.nodes) <= most_nodes;
}

StateSpace::StateSpace(ThermalModel& model) {
  // What a massless node has of the largest capacity is rounding.
  constexpr double least_capacity = 1e-13;
  const Scenario& scenario = model.scenario();
  const FullModel& full = *model.full_model();
  const int controls = length(scenario.controls);
  Matrix basis = Matrix::Zero(full.space().layout.size(), 0);
  Matrix equation = Matrix::Zero(0, controls);
  std::vector<int> followed;
  if (controls > 0) {
    const Matrix idle = Matrix::Zero(controls, scenario.time.nodes());
    Trace trace;
    Watch watch;
    watch.trace = &trace;
    const Simulation simulation = model.simulate(idle, std::nullopt, false, watch);
    if (is_exact_for(scenario.body)) {
      basis = modes_around(Matrix::Identity(basis.rows(), basis.rows()), full);
    } else {
      Linearizer linearizer(model, scenario.reduction_tolerance);
      linearizer.centre_on(idle, simulation, trace, {}, false);
      basis = linearizer.modes();
    }
    followed = followed_controls(full.space().lifted, scenario.controls);
    equation = project_start(full, trace, basis);
  }
  const long count = basis.cols();
  const long own = count - length(followed);
  // The first modes are controls, so the others z obey (E z + F w)' = A z + B w.
  Matrix axes = equation.block(count - own, count - own, own, own);
  const Vector capacities = own > 0 ? lapack::diagonalize(axes) : Vector();
  const long massive = (capacities.array() > least_capacity * max_norm(capacities)).count();
  const long massless = own - massive;
  equation = axes.transpose() * equation.bottomRows(own);

  // Each mode as a function of the controls and of the state E^-1 (E z + F w), along those axes.
  Matrix modes = Matrix::Zero(count, massive + controls);
  for (int k = 0; k < length(followed); ++k) modes(k, massive + followed[k]) = 1;
  const Vector inverses = capacities.tail(massive).cwiseInverse();
  modes.bottomRows(own) =
      axes.rightCols(massive) *
      (Matrix::Identity(massive, modes.cols()) -
       inverses.asDiagonal() * equation.bottomLeftCorner(massive, count) * modes);
  const auto inflows = [&] {
    Matrix all = equation.middleCols(count, count) * modes;
    all.rightCols(controls) += equation.rightCols(controls);
    return all;
  };
  if (massless > 0) {
    Matrix slopes = equation.block(0, 2 * count - own, massless, own) * axes.leftCols(massless);
    Matrix excess = inflows().topRows(massless);
    lapack::solve(slopes, excess);
    modes.bottomRows(own) -= axes.leftCols(massless) * excess;
  }
  const Matrix changes = inverses.asDiagonal() * inflows().bottomRows(massive);
  const Matrix readings = mean_readings(full, basis) * modes;
  rates = -changes.leftCols(massive);
  inputs = changes.rightCols(controls);
  outputs = readings.leftCols(massive);
  feedthrough = readings.rightCols(controls);
}

StateSpace::StateSpace(const FullModel& model, const Projection& projection,
                       const Eigen::Ref<const Matrix>& basis) {
  const Scenario& scenario = model.scenario();
  const Matrix readings = mean_readings(model, basis);
  const Modes modes(projection, static_cast<int>(basis.cols()), scenario);
  const int own = modes.count() - length(modes.followed);
  rates = modes.rates.tail(own).asDiagonal();
  inputs = modes.loads.bottomRows(own);
  outputs = readings * modes.vectors.rightCols(own);
  feedthrough = Matrix::Zero(readings.rows(), length(scenario.controls));
  feedthrough(Eigen::all, projection.lifted) = readings.leftCols(length(projection.lifted));
}

Matrix StateSpace::step_response(double time) const {
  const Vector gains = rates.diagonal().unaryExpr(
      [&](double rate) { return rate > 0 ? -std::expm1(-rate * time) / rate : time; });
  return outputs * gains.asDiagonal() * inputs + feedthrough;
}

double response_difference(const StateSpace& rough, const StateSpace& fine, const TimeGrid& grid) {
  // A sensor that hardly responds to a control is held to this share of the one that responds most.
  constexpr double least_share = 1e-2;
  if (fine.feedthrough.size() == 0) return 0;
  Eigen::ArrayXXd sizes = 0 * fine.feedthrough;
  Eigen::ArrayXXd changes = sizes;
  for (int steps = 1; steps < 2 * grid.steps; steps *= 2) {
    const double time = grid.time(std::min(steps, grid.steps)) - grid.start;
    const Matrix response = fine.step_response(time);
    sizes = sizes.max(response.array().abs());
    changes = changes.max((response - rough.step_response(time)).array().abs());
  }
  const Eigen::ArrayXXd least = least_share * sizes.colwise().maxCoeff().replicate(sizes.rows(), 1);
  return (changes > 0).select(changes / sizes.max(least), 0).maxCoeff();
}

}  // namespace orcon::reduce
