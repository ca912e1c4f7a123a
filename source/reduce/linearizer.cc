#include "reduce/linearizer.h"

#include "model/time/schedule.h"
#include "qp/lapack.h"

namespace orcon::reduce {
namespace {

/// Sensors at points and on faces err by several times the root mean square of the whole state.
constexpr double first_share_for_basis = 0.05;
constexpr double closer_basis = 0.4;
/// Between two confirmations the model may miss its tolerance by this factor.
constexpr double lenience = 2;
/// Squares of smaller shares are lost to rounding.
constexpr double closest_basis = 1e-7;
/// A probe is solved to this share of the basis' tolerance.
constexpr double share_for_probes = 0.3;
/// The basis serves while no control has moved by more than this share of its size.
constexpr double reach_of_basis = 0.2;
/// Each costs about a simulation.
constexpr int most_confirmations = 6;

/// The root mean square over the columns of what each sensor that counts reads in them, at its
/// worst vertex for its size if it has several. The last entry is for the observed region.
Vector sizes_seen(const FullModel& model, const Matrix& states, const Vector& entry_sizes) {
  const FiniteElementModel& space = model.space();
  const Scenario& scenario = model.scenario();
  const int count = length(scenario.sensors);
  Matrix means = Matrix::Zero(count, states.cols());
  Vector peaks = Vector::Zero(count + 1);
  for (int k = 0; k < count; ++k) {
    const Sensor& sensor = scenario.sensors[k];
    const SensorStencil& stencil = space.sensors[k];
    if (!sensor.is_limited && sensor.weight == 0) continue;
    if (sensor.statistic == Sensor::Statistic::mean) {
      means.row(k) = stencil.weights.transpose() * states(stencil.rows, Eigen::all);
    } else {
      peaks[k] = max_norm(states(stencil.rows, Eigen::all)
                              .rowwise()
                              .norm()
                              .cwiseQuotient(entry_sizes(stencil.rows)));
    }
  }
  peaks = space.team.max(peaks);
  peaks.head(count) += space.team.sum(means).rowwise().norm();
  double observed = 0;
  for (long k = 0; k < states.cols() && scenario.tracks_state(); ++k) {
    const Vector temperatures = states.col(k).head(space.layout.vertices);
    observed += temperatures.dot(space.observed_mass * temperatures);
  }
  peaks[count] = std::sqrt(std::max(space.team.sum(observed), 0.0));
  return peaks;
}

}  // namespace

Linearizer::Linearizer(ThermalModel& model, double tolerance)
    : model_(model),
      tolerance_(tolerance),
      basis_tolerance_(first_share_for_basis * tolerance),
      is_coarse_(!model.is_linear()) {
  model.on_workers([&] { basis_.emplace(model.full_model()->space()); });
}

Linearizer::Probe Linearizer::probe(const Vector& sizes, const Trace& trace) {
  const long nodes = centre_.controls.cols();
  const auto draw = [&] { return std::ldexp(random_(), -31) - 1; };
  Probe found{Matrix(sizes.size(), nodes)};
  // A walk moves the slow modes as much as noise does the fast ones.
  for (int control = 0; control < length(sizes); ++control) {
    double walk = draw();
    for (long node = 0; node < nodes; ++node) {
      walk += 2 * draw() / std::sqrt(nodes);
      found.change(control, node) = sizes[control] * (walk + draw());
    }
  }
  auto durations = found.change.bottomRows(model_.scenario().free_durations());
  durations = durations.col(0).replicate(1, nodes).eval();
  found.change = with_held_ends(model_.scenario().controls, found.change);
  model_.on_workers([&] {
    found.nodes = trace.samples.node_samples();
    found.states = tangent_states(*model_.full_model(), trace, found.change,
                                  share_for_probes * basis_tolerance_);
  });
  return found;
}

void Linearizer::take_in(const Probe& probe) {
  model_.on_workers([&] {
    basis_->add(probe.states, model_.full_model()->varying()->is_free.cwiseQuotient(entry_sizes_),
                basis_tolerance_);
  });
}

void Linearizer::project() {
  const auto own = std::make_shared<Linearization>();
  model_.on_workers([&] {
    Matrix modes =
        modes_around(entry_sizes_.asDiagonal() * basis_->vectors(), *model_.full_model());
    *own = project_trace(*model_.full_model(), projected_trace(), modes);
    modes_ = std::move(modes);
  });
  own->controls = centre_.controls;
  own->objective = centre_.objective;
  own->final_objective = centre_.final_objective;
  own->share(model_);
  reduced_ = std::make_shared<LinearizedModel>(own, model_.scenario());
}

double Linearizer::error_in(const Probe& probe) const {
  // What the linear solves leave in a sensor that the controls hardly move, beside the others.
  constexpr double least_share_of_largest = 1e-3;
  Matrix error = Matrix::Zero(1, 1);
  model_.on_workers([&] {
    const FullModel& full = *model_.full_model();
    Matrix states = probe.states(Eigen::all, probe.nodes);
    Vector sizes = sizes_seen(full, states, entry_sizes_);
    const double largest = max_norm(states.topRows(full.space().layout.vertices).rowwise().norm());
    const double noise =
        least_share_of_largest * full.space().team.max(Matrix::Constant(1, 1, largest))(0);
    const std::vector<Sensor>& sensors = model_.scenario().sensors;
    for (int k = 0; k < length(sensors); ++k) {
      if (sensors[k].quantity == Sensor::Quantity::temperature) sizes[k] += noise;
    }
    lapack::multiply(states, modes_, reduced_->response(probe.change), lapack::Transposed::none, -1,
                     1);
    const Vector missed = sizes_seen(full, states, entry_sizes_);
    error(0) = !missed.allFinite()
                   ? infinity
                   : max_norm((sizes.array() > 0).select(missed.cwiseQuotient(sizes), 0));
  });
  model_.share(error);
  return error(0);
}

void Linearizer::learn(const Probe& probe) {
  probed_ = centre_.controls;
  for (long earlier_size = -1;; basis_tolerance_ *= closer_basis) {
    take_in(probe);
    project();
    error_ = error_in(probe);
    if (error_ <= lenience * tolerance_ || closer_basis * basis_tolerance_ < closest_basis ||
        std::exchange(earlier_size, reduced_->mode_count()) == reduced_->mode_count())
      return;
  }
}

void Linearizer::centre_on(const Matrix& controls, const Simulation& simulation, Trace trace,
                           const Vector& sizes, bool is_near) {
  trace_ = std::move(trace);
  model_.on_workers([&] {
    entry_sizes_ = entry_sizes(model_.full_model()->space(), trace_);
    const TimeSamples& coarser = simulation.halving.coarser_samples;
    if (is_coarse_)
      coarse_trace_ = at_samples(trace_, coarser,
                                 sample_schedule(model_.scenario().controls, controls, coarser));
  });
  centre_.controls = controls;
  centre_.objective = simulation.objective;
  centre_.final_objective = simulation.tracking.final_state;
  if (is_near) return project();
  is_confirmed_ = false;
  if (sizes.size() > 0 && probed_.size() == controls.size() &&
      max_norm((sizes.cwiseInverse().asDiagonal() * (controls - probed_)).reshaped()) <
          reach_of_basis)
    return project();
  if (sizes.size() > 0) {
    model_.on_workers([&] { basis_->age(); });
    return learn(probe(sizes, projected_trace()));
  }
  const long count = controls.rows();
  for (long control = 0; control + 1 < count; ++control)
    take_in(probe(Vector::Unit(count, control), projected_trace()));
  learn(probe(Vector::Unit(count, count - 1), projected_trace()));
}

bool Linearizer::confirm(const Vector& sizes) {
  if (std::exchange(is_confirmed_, true)) return false;
  for (int count = 0; count < most_confirmations; ++count) {
    const Probe fresh = probe(sizes, trace_);
    const double unseen = error_ = error_in(fresh);
    if (is_accurate()) return count > 0;
    basis_tolerance_ = std::max(closer_basis * basis_tolerance_, closest_basis);
    is_coarse_ = false;
    coarse_trace_ = {};
    learn(fresh);
    error_ = unseen;
  }
  return true;
}

}  // namespace orcon::reduce
