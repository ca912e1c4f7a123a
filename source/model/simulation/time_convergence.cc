// Halves the substeps of a simulation until it stops changing.

#include <tuple>

#include "model/simulation/simulation.h"
#include "model/time/substeps.h"

namespace orcon::model {
namespace {

/// Sensors that change by less than this share of their ranges have about the same errors.
constexpr double similar_share = 0.1;
/// A peak that is still hidden among so many pieces of a step is a jump.
constexpr long most_pieces_for_peaks = 64;
/// A halving is idle unless it cuts the least change so far to this share. A front that passes the
/// vertices one by one may spoil one or two.
constexpr double useful_fall = 0.75;
constexpr int most_idle_halvings = 3;

/// Sets a run's changes, and returns the larger.
double compare(Simulation& run, const Simulation& coarser, const FullModel& model) {
  run.coarser_samples = coarser.samples;
  std::tie(run.objective_change, run.temperature_change) =
      changes_between(run, coarser, model.scenario().sensors);
  const double change = std::max(run.objective_change, run.temperature_change);
  run.has_converged = !model.space().team.any(change > model.scenario().time_tolerance);
  return change;
}

}  // namespace

std::pair<double, double> changes_between(const Simulation& base, const Simulation& other,
                                          const std::vector<Sensor>& sensors) {
  // A sensor that hardly moves shows the errors of the linear solves, and rounding.
  constexpr double least_share_of_spread = 1e-4;

  const ObservedHistory& observed = base.observed;
  const double least_range = std::max(least_share_of_spread * observed.spread(),
                                      least_share_of_size * max_norm(observed.highest));
  const auto share = [](double change, double size) { return change > 0 ? change / size : 0; };
  // Crank-Nicolson knows nothing between the nodes.
  const bool has_peaks = !base.samples.are_nodes() && !other.samples.are_nodes();
  // The peak of a min is a corner, where its spot jumps, and would take many more halvings.
  const auto change_of = [&](const Vector& before, const Vector& after, Sensor::Statistic kind) {
    const auto at_nodes = [](const Vector& values, const Simulation& run) {
      std::vector<int> columns;
      for (const int sample : run.samples.node_samples())
        columns.push_back(sample / run.samples.last_sample(0));
      return Vector(values(columns));
    };
    const double of_peaks = std::max(
        kind == Sensor::Statistic::min ? 0 : std::abs(after.maxCoeff() - before.maxCoeff()),
        kind == Sensor::Statistic::max ? 0 : std::abs(after.minCoeff() - before.minCoeff()));
    return std::max(max_norm(at_nodes(after, other) - at_nodes(before, base)),
                    has_peaks ? of_peaks : 0);
  };
  double largest = 0;
  for (int k = 0; k < base.sensors.rows(); ++k) {
    // A heat flow may be unbounded just after a jump, so only its nodes count.
    const bool is_flow = sensors[k].quantity == Sensor::Quantity::heat_flow;
    const Vector readings = (is_flow ? base.sensors : base.history.readings).row(k);
    const double change =
        is_flow ? max_norm(base.sensors.row(k) - other.sensors.row(k))
                : change_of(readings, other.history.readings.row(k), sensors[k].statistic);
    const double own_least = sensors[k].quantity == Sensor::Quantity::temperature
                                 ? 0
                                 : least_share_of_spread * max_norm(readings);
    largest = std::max(
        largest,
        share(change, readings.maxCoeff() - readings.minCoeff() + own_least +
                          (sensors[k].quantity == Sensor::Quantity::reaction ? 0 : least_range)));
  }
  // With nothing else to go by, the report's curves stand in for sensors.
  if (base.sensors.rows() == 0 && base.tracking.sum() == 0) {
    for (const auto& [curve, kind] : {std::pair{&ObservedHistory::mean, Sensor::Statistic::mean},
                                      {&ObservedHistory::lowest, Sensor::Statistic::min},
                                      {&ObservedHistory::highest, Sensor::Statistic::max}})
      largest = std::max(largest, share(change_of(observed.*curve, other.observed.*curve, kind),
                                        observed.spread()));
  }
  return {share(std::abs(other.objective - base.objective),
                std::max(std::abs(base.objective), base.negligible_objective)),
          largest};
}

Simulation simulate_schedule(FullModel& model, const Matrix& schedule, Scheme scheme,
                             const Watch& watch) {
  const MpiTeam& team = model.space().team;
  const auto pass = [&](const TimeSamples& samples) {
    return simulate_through(model, schedule, samples, watch);
  };
  if (watch.samples != nullptr) return pass(*watch.samples);
  const TimeSamples first = model.samples(scheme);
  if (first.are_nodes()) return pass(first);

  Simulation result;
  bool is_similar = false;
  if (const Simulation* earlier = watch.earlier) {
    result = pass(earlier->samples);
    result.objective_change = earlier->objective_change;
    result.temperature_change = earlier->temperature_change;
    result.coarser_samples = earlier->coarser_samples;
    is_similar = !team.any(changes_between(result, *earlier, model.scenario().sensors).second >
                           similar_share);
  }
  double change = 0;
  if (!is_similar) {
    // In a series of runs, a check of the substeps at hand is cheaper than a new start.
    const bool checks = watch.earlier != nullptr && watch.guide != nullptr;
    const Simulation coarser =
        simulate_through(model, schedule, checks ? result.coarser_samples : first, {});
    if (!checks) result = pass(coarser.samples.halved());
    change = compare(result, coarser, model);
  }
  const auto needs_halving = [&] {
    const double tolerance = model.scenario().time_tolerance;
    const double tolerated = watch.tolerated_change ? watch.tolerated_change(result.history) : 0;
    return change > std::max(tolerance, tolerated) ||
           (tolerated <= tolerance && watch.is_too_coarse &&
            length(result.samples.pieces()) < most_pieces_for_peaks * length(first.pieces()) &&
            watch.is_too_coarse(result.history));
  };
  double least_change = is_similar ? infinity : change;
  for (int idle = 0;
       idle < most_idle_halvings && team.any(needs_halving()) && can_halve(result.samples);) {
    const Simulation coarser = std::exchange(result, pass(result.samples.halved()));
    change = compare(result, coarser, model);
    const bool is_idle = model.varying() != nullptr && !result.has_converged &&
                         team.any(change >= useful_fall * least_change);
    idle = is_idle ? idle + 1 : 0;
    least_change = std::min(least_change, change);
  }
  return result;
}

}  // namespace orcon::model
