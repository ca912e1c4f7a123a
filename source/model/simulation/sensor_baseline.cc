#include "model/simulation/sensor_baseline.h"

#include <algorithm>

#include "model/simulation/sensors.h"
#include "model/simulation/time_stepping.h"
#include "parallel/memory.h"
#include "qp/lapack.h"

namespace orcon::model {
namespace {

/// A vertex's number is its rank times this, plus its place in the sensor's stencil.
constexpr long vertices_per_rank = 1L << 31;

/// Calls `visit(column, sensor, changes)` for each sensor that constraints name. The changes are
/// those of this rank's vertices, or its share of the mean's.
template <typename Visit>
void for_each_change(const FullModel& model, const Eigen::Ref<const Matrix>& basis,
                     const Matrix& coordinates, const Visit& visit) {
  // Products with this many columns at once run at the processor's speed, not the memory's.
  constexpr long batch = 32;
  const std::vector<Sensor>& sensors = model.scenario().sensors;
  std::vector<int> extremes;
  for (int k = 0; k < length(sensors); ++k) {
    const SensorStencil& stencil = model.space().sensors[k];
    if (!sensors[k].is_limited) continue;
    if (sensors[k].statistic != Sensor::Statistic::mean) {
      extremes.push_back(k);
      continue;
    }
    const Matrix means =
        stencil.weights.transpose() * basis(stencil.rows, Eigen::all) * coordinates;
    for (long column = 0; column < means.cols(); ++column) visit(column, k, means.col(column));
  }
  for (long first = 0; first < coordinates.cols() && !extremes.empty(); first += batch) {
    const Matrix states = lapack::product(
        basis, coordinates.middleCols(first, std::min(batch, coordinates.cols() - first)));
    for (long column = 0; column < states.cols(); ++column) {
      for (const int k : extremes)
        visit(first + column, k, at_rows(states.col(column), model.space().sensors[k].rows));
    }
  }
}

}  // namespace

bool SensorBaseline::is_mean(int sensor) const {
  return model_.scenario().sensors[sensor].statistic == Sensor::Statistic::mean;
}

bool SensorBaseline::keeps(const TimeSamples& samples, int sample) const {
  return samples.node_at(sample) >= 0 || (keeps_pieces_ && samples.ends_piece(sample));
}

void SensorBaseline::start(const TimeSamples& samples) {
  int count = 0;
  for (int sample = 0; sample < samples.count(); ++sample) count += keeps(samples, sample) ? 1 : 0;
  positions_.clear();
  values_.resize(model_.scenario().sensors.size());
  for (int k = 0; k < length(values_); ++k) {
    if (model_.scenario().sensors[k].is_limited)
      values_[k].resize(is_mean(k) ? 1 : length(model_.space().sensors[k].rows), count);
  }
}

void SensorBaseline::add(const TimeSamples& samples, int sample, const Vector& state) {
  if (!keeps(samples, sample)) return;
  const int column = length(positions_);
  positions_.push_back(samples.position(sample));
  model_.space().team.together([&] {
    for (int k = 0; k < length(values_); ++k) {
      const Sensor& sensor = model_.scenario().sensors[k];
      const SensorStencil& stencil = model_.space().sensors[k];
      if (!sensor.is_limited) continue;
      const Vector own = relative_values(sensor, stencil, state, samples.reading_time(sample));
      values_[k].col(column) = is_mean(k) ? Vector::Constant(1, stencil.weights.dot(own)) : own;
    }
  });
}

void SensorBaseline::record(const Trace& trace) {
  start(trace.samples);
  for (int sample = 0; sample < trace.samples.count(); ++sample)
    add(trace.samples, sample, trace.states.col(sample));
}

void SensorBaseline::record_free_response(double memory) {
  const Scenario& scenario = model_.scenario();
  double vertices = 0;
  for (int k = 0; k < length(scenario.sensors); ++k)
    vertices +=
        scenario.sensors[k].is_limited && !is_mean(k) ? length(model_.space().sensors[k].rows) : 0;
  // There are usually about this many pieces in a step.
  const double per_step = keeps_pieces_ ? 8 : 1;
  model_.space().team.together([&] {
    require_memory(8 * vertices * per_step * scenario.time.nodes(), memory,
                   "the limits on a max or a min", scenario.constraints_place,
                   "Give their sensors a smaller Region, use fewer steps, or run on more nodes.");
  });
  TimeSamples samples = model_.samples(scenario.scheme);
  if (keeps_pieces_ && !samples.are_nodes()) samples = samples.halved().halved();
  start(samples);
  Trajectory free = Trajectory::of_data(model_, samples);
  add(samples, 0, model_.space().shown_at_start(free.state()));
  for (int sample = 1; sample < samples.count(); ++sample) {
    free.advance();
    add(samples, sample, free.state());
    model_.progress()("Simulating without controls", sample, samples.count() - 1);
  }
}

SensorHistory SensorBaseline::shifted(const Eigen::Ref<const Matrix>& basis,
                                      const Matrix& coordinates) const {
  const MpiTeam& team = model_.space().team;
  const int count = length(values_);
  const auto sign_of = [&](int sensor) {
    return model_.scenario().sensors[sensor].statistic == Sensor::Statistic::min ? -1.0 : 1.0;
  };
  Matrix means = Matrix::Zero(count, length(positions_));
  Matrix peaks = Matrix::Constant(count, length(positions_), -infinity);
  Matrix vertices = Matrix::Constant(count, length(positions_), SensorHistory::no_vertex);
  for_each_change(model_, basis, coordinates, [&](long column, int sensor, const auto& changes) {
    if (changes.size() == 0) return;
    const auto values = sign_of(sensor) * (values_[sensor].col(column) + changes);
    if (is_mean(sensor)) {
      means(sensor, column) = values[0];
      return;
    }
    long place = 0;
    peaks(sensor, column) = values.maxCoeff(&place);
    vertices(sensor, column) = static_cast<double>(team.rank() * vertices_per_rank + place);
  });
  const Matrix highest = team.max(peaks);
  SensorHistory history{
      positions_, team.sum(means),
      team.max((peaks.array() == highest.array()).select(vertices, SensorHistory::no_vertex))};
  for (int k = 0; k < count; ++k) {
    if (model_.scenario().sensors[k].is_limited && !is_mean(k))
      history.readings.row(k) = sign_of(k) * highest.row(k);
  }
  return history;
}

std::pair<Matrix, Matrix> SensorBaseline::probe(const std::vector<std::pair<int, long>>& probes,
                                                const Eigen::Ref<const Matrix>& basis) const {
  const MpiTeam& team = model_.space().team;
  Matrix in_basis = Matrix::Zero(length(probes), basis.cols());
  Matrix values = Matrix::Zero(length(probes), length(positions_));
  for (int k = 0; k < length(probes); ++k) {
    const auto [sensor, vertex] = probes[k];
    const SensorStencil& stencil = model_.space().sensors[sensor];
    if (is_mean(sensor)) {
      in_basis.row(k) = stencil.weights.transpose() * basis(stencil.rows, Eigen::all);
      values.row(k) = values_[sensor];
    } else if (vertex != SensorHistory::no_vertex && vertex / vertices_per_rank == team.rank()) {
      in_basis.row(k) = basis.row(stencil.rows[vertex % vertices_per_rank]);
      values.row(k) = values_[sensor].row(vertex % vertices_per_rank);
    }
  }
  return {team.sum(in_basis), team.sum(values)};
}

Vector peak_changes(const FullModel& model, const Eigen::Ref<const Matrix>& basis,
                    const Matrix& coordinates) {
  const std::vector<Sensor>& sensors = model.scenario().sensors;
  Matrix means = Matrix::Zero(length(sensors), coordinates.cols());
  Vector peaks = Vector::Zero(length(sensors));
  for_each_change(model, basis, coordinates, [&](long column, int sensor, const Vector& changes) {
    if (sensors[sensor].statistic == Sensor::Statistic::mean) {
      means(sensor, column) = changes[0];
    } else {
      peaks[sensor] = std::max(peaks[sensor], max_norm(changes));
    }
  });
  const MpiTeam& team = model.space().team;
  return team.max(peaks).cwiseMax(team.sum(means).cwiseAbs().rowwise().maxCoeff());
}

}  // namespace orcon::model
