#include "reduce/target.h"

#include <algorithm>
#include <utility>

#include "model/simulation/sensors.h"
#include "model/simulation/time_stepping.h"
#include "qp/lapack.h"

namespace orcon::reduce {

Target::Target(FullModel& model, TimeSamples samples, bool may_keep) : model_(model) {
  constexpr double most_numbers_per_rank = 32e6;
  const FiniteElementModel& space = model.space();
  keeps_ = may_keep && static_cast<double>(space.vertex_count) * samples.count() <=
                           most_numbers_per_rank * space.team.size();
  projected_.samples = std::move(samples);
}

Matrix Target::simulate(const Eigen::Ref<const Matrix>& vectors) {
  // Products with this many columns at once run at the processor's speed, not the memory's.
  constexpr int batch = 16;
  const Scenario& scenario = model_.scenario();
  const FiniteElementModel& space = model_.space();
  const int count = samples().count();
  Matrix loads(vectors.cols(), keeps_ ? 0 : count);
  Matrix columns(vectors.rows(), scenario.desired_state ? (keeps_ ? count : batch) : 0);
  if (scenario.tracks_sensors()) projected_.sensors.resize(length(scenario.sensors), count);
  Trajectory free = Trajectory::of_data(model_, samples());
  ObservedNorm norm(space, samples());
  for (int sample = 0; sample < count; ++sample) {
    if (sample > 0) free.advance();
    const double time = samples().time(sample);
    if (scenario.tracks_sensors())
      projected_.sensors.col(sample) = -tracking_errors(space, scenario, free.state(), time);
    model_.progress()("Projecting the target", sample, count - 1);
    if (!scenario.desired_state) continue;
    const Vector target = model_.values_of(*scenario.desired_state, time) - free.state();
    const Vector& observed = norm.add(target);
    columns.col(keeps_ ? sample : sample % batch) = keeps_ ? target : observed;
    const int filled = sample % batch + 1;
    if (keeps_ || (filled < batch && sample + 1 < count)) continue;
    lapack::multiply(loads.middleCols(sample + 1 - filled, filled), vectors,
                     columns.leftCols(filled), lapack::Transposed::left);
  }
  projected_.integral = norm.integral();
  projected_.last_square = norm.last_square();
  if (keeps_) kept_ = std::move(columns);
  is_simulated_ = true;
  return loads;
}

const ProjectedTarget& Target::projected_on(const Eigen::Ref<const Matrix>& basis) {
  const Scenario& scenario = model_.scenario();
  const FiniteElementModel& space = model_.space();
  const auto added = basis.rightCols(basis.cols() - projected_.loads.rows());
  const bool is_current = is_simulated_ && (added.cols() == 0 || !scenario.desired_state);
  if (is_current || !scenario.has_given_target()) return projected_;
  Matrix loads = is_simulated_ && keeps_ ? Matrix() : simulate(added);
  if (!scenario.desired_state) return projected_;
  if (keeps_) {
    Matrix weighted(added.rows(), added.cols());
    for (int k = 0; k < added.cols(); ++k) weighted.col(k) = space.observed_mass * added.col(k);
    loads = lapack::product(weighted, kept_, lapack::Transposed::left);
  }
  projected_.loads.conservativeResize(basis.cols(), samples().count());
  projected_.loads.bottomRows(loads.rows()) = space.team.sum(loads);
  return projected_;
}

}  // namespace orcon::reduce
