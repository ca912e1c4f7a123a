#include "reduce/state_space.h"

#include <cmath>

namespace orcon::reduce {

StateSpace::StateSpace(const FullModel& model, const Projection& projection,
                       const Eigen::Ref<const Matrix>& basis) {
  const Scenario& scenario = model.scenario();
  Matrix readings(0, basis.cols());
  for (int k = 0; k < length(scenario.sensors); ++k) {
    if (scenario.sensors[k].statistic != Sensor::Statistic::mean) continue;
    const SensorStencil& stencil = model.space().sensors[k];
    readings.conservativeResize(readings.rows() + 1, Eigen::NoChange);
    readings.bottomRows(1) = stencil.weights.transpose() * basis(stencil.rows, Eigen::all);
  }
  readings = model.space().team.sum(readings);
  const Modes modes(projection, static_cast<int>(basis.cols()), scenario);
  const int own = modes.count() - length(modes.followed);
  rates = modes.rates.tail(own);
  inputs = modes.loads.bottomRows(own);
  outputs = readings * modes.vectors.rightCols(own);
  feedthrough = Matrix::Zero(readings.rows(), length(scenario.controls));
  feedthrough(Eigen::all, projection.lifted) = readings.leftCols(length(projection.lifted));
}

Matrix StateSpace::step_response(double time) const {
  const Vector gains = rates.unaryExpr(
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
