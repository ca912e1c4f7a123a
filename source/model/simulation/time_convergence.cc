// Halves the substeps of a simulation until it stops changing.

#include <cmath>

#include "model/simulation/simulation.h"
#include "model/time/substeps.h"

namespace orcon::model {
namespace {

/// Sensors that change by less than this share of their ranges have about the same errors. In a
/// nonlinear body a few degrees can start a reaction.
constexpr double similar_share = 0.1;
constexpr double similar_share_if_nonlinear = 0.01;
/// A peak that is still hidden among so many pieces of a step is a jump.
constexpr long most_pieces_for_peaks = 64;
/// A halving is idle unless it cuts the least change so far to this share. A front that passes the
/// vertices one by one may spoil one or two.
constexpr double useful_fall = 0.75;
constexpr int most_idle_halvings = 3;
/// Each costs a whole run. A peak that still changes after so many is unbounded.
constexpr int most_halvings_for_peaks = 12;

/// What Newton's method leaves in a draft, with a margin, as a share of Time/Tolerance.
constexpr double errors_of_a_draft = 0.03;

Simulation repeated_exactly(FullModel& model, const Matrix& schedule, const Simulation& draft,
                            Watch watch) {
  watch.is_draft = false;
  Simulation run = simulate_through(model, schedule, draft.samples, watch);
  run.objective_change = draft.objective_change;
  run.temperature_change = draft.temperature_change;
  run.coarser_samples = draft.coarser_samples;
  run.has_converged = draft.has_converged;
  run.is_rough = draft.is_rough;
  return run;
}

/// Sets a run's changes, which are at least the `known` ones.
Changes compare(Simulation& run, const Simulation& coarser, const FullModel& model,
                const Changes& known = {}) {
  Changes changes(run, coarser, model.scenario().sensors);
  changes.objective = std::max(changes.objective, known.objective);
  changes.at_nodes = std::max(changes.at_nodes, known.temperature());
  run.objective_change = changes.objective;
  run.temperature_change = changes.temperature();
  run.has_converged = !model.space().team.any(changes.largest() > model.scenario().time_tolerance);
  return changes;
}

/// Removes the peaks that have changed too much, and returns for each step the share of it that
/// leads up to them.
Vector take_open_peaks(Changes& changes, double tolerance, int steps) {
  Vector shares = Vector::Zero(steps);
  for (auto& [change, position] : changes.peaks) {
    if (change <= tolerance) continue;
    const int step = static_cast<int>(std::ceil(position)) - 1;
    shares[step] = std::max(shares[step], position - step);
    change = 0;
  }
  return shares;
}

/// The columns of the history that are nodes.
std::vector<int> node_columns(const Simulation& run) {
  std::vector<int> columns = run.samples.node_samples();
  for (int& column : columns) column /= run.samples.last_sample(0);
  return columns;
}

}  // namespace

double Changes::temperature() const {
  return std::max(at_nodes,
                  peaks.empty() ? 0 : std::max_element(peaks.begin(), peaks.end())->first);
}

Changes::Changes(const Simulation& base, const Simulation& other,
                 const std::vector<Sensor>& sensors) {
  // A sensor that hardly moves shows the errors of the linear solves, and rounding.
  constexpr double least_share_of_spread = 1e-4;
  // One that a closed loop now holds within this share of its way there keeps that way as its
  // range.
  constexpr double held_still = 0.1;

  const ObservedHistory& observed = base.observed;
  const double least_range = std::max(least_share_of_spread * observed.spread(),
                                      least_share_of_size * max_norm(observed.highest));
  const auto share = [](double change, double size) { return change > 0 ? change / size : 0; };
  // Crank-Nicolson knows nothing between the nodes.
  const bool has_peaks = !base.samples.are_nodes() && !other.samples.are_nodes();
  const std::vector<int> own_nodes = node_columns(base);
  const std::vector<int> other_nodes = node_columns(other);
  const auto add_peak = [&](const Vector& before, const Vector& after, double range) {
    int column = 0;
    const double change = share(std::abs(after.maxCoeff() - before.maxCoeff(&column)), range);
    peaks.emplace_back(change, base.history.positions[std::min(column + 1, length(before) - 1)]);
  };
  // The peak of a min is a corner, where its spot jumps, and would take many more halvings.
  const auto add = [&](const Vector& before, const Vector& after, Sensor::Statistic kind,
                       double range) {
    at_nodes = std::max(at_nodes, share(max_norm(after(other_nodes) - before(own_nodes)), range));
    if (has_peaks && kind != Sensor::Statistic::min) add_peak(before, after, range);
    if (has_peaks && kind != Sensor::Statistic::max) add_peak(-before, -after, range);
  };
  for (int k = 0; k < base.sensors.rows(); ++k) {
    // A heat flow may be unbounded just after a jump, so only its nodes count.
    const bool is_flow = sensors[k].quantity == Sensor::Quantity::heat_flow;
    const Vector readings = (is_flow ? base.sensors : base.history.readings).row(k);
    const double own = readings.maxCoeff() - readings.minCoeff();
    const double range =
        (own < held_still * sensors[k].range_so_far ? sensors[k].range_so_far : own) +
        (sensors[k].quantity == Sensor::Quantity::temperature
             ? 0
             : least_share_of_spread * max_norm(readings)) +
        (sensors[k].quantity == Sensor::Quantity::reaction ? 0 : least_range);
    if (is_flow) {
      at_nodes =
          std::max(at_nodes, share(max_norm(base.sensors.row(k) - other.sensors.row(k)), range));
    } else {
      add(readings, other.history.readings.row(k), sensors[k].statistic, range);
    }
  }
  // With nothing else to go by, the report's curves stand in for sensors.
  if (base.sensors.rows() == 0 && base.tracking.sum() == 0) {
    for (const auto& [curve, kind] : {std::pair{&ObservedHistory::mean, Sensor::Statistic::mean},
                                      {&ObservedHistory::lowest, Sensor::Statistic::min},
                                      {&ObservedHistory::highest, Sensor::Statistic::max}})
      add(observed.*curve, other.observed.*curve, kind, observed.spread());
  }
  objective = share(std::abs(other.objective - base.objective),
                    std::max(std::abs(base.objective), base.negligible_objective));
}

Simulation simulate_schedule(FullModel& model, const Matrix& schedule, Scheme scheme,
                             const Watch& watch) {
  const MpiTeam& team = model.space().team;
  const auto pass = [&](const TimeSamples& samples) {
    return simulate_through(model, schedule, samples, watch);
  };
  if (watch.samples != nullptr) return pass(*watch.samples);
  const TimeSamples first = model.samples(scheme, schedule);
  if (first.are_nodes()) return pass(first);
  const double tolerance = model.scenario().time_tolerance;
  const auto allowed_in = [&](const Simulation& run) {
    return std::max(tolerance, watch.tolerated_change ? watch.tolerated_change(run) : 0);
  };

  Simulation result;
  bool is_similar = false;
  // Other durations move the jumps of the data out of the short pieces.
  const bool fits = watch.earlier != nullptr && (!model.scenario().has_free_durations() ||
                                                 watch.earlier->coarser_samples.refines(first));
  if (const Simulation* earlier = watch.earlier; fits) {
    result = pass(earlier->samples);
    result.objective_change = earlier->objective_change;
    result.temperature_change = earlier->temperature_change;
    result.coarser_samples = TimeSamples(first.grid(), earlier->coarser_samples.depths());
    const double tolerated = watch.tolerated_change ? watch.tolerated_change(result) : 0;
    const double allowed = std::max(tolerance, tolerated);
    const bool may_be_result = watch.tolerated_change && tolerated == 0;
    is_similar = !team.any((earlier->is_rough && std::max(result.objective_change,
                                                          result.temperature_change) > allowed) ||
                           Changes(result, *earlier, model.scenario().sensors).temperature() >
                               (may_be_result ? similar_share_if_nonlinear : similar_share));
  }
  Changes changes;
  if (!is_similar) {
    Watch check;
    check.is_draft = true;
    // In a series of runs, a check of the substeps at hand is cheaper than a new start.
    const bool checks = fits && watch.guide != nullptr;
    const Simulation coarser =
        simulate_through(model, schedule, checks ? result.coarser_samples : first, check);
    if (!checks) result = pass(coarser.samples.halved());
    result.coarser_samples = coarser.samples;
    changes = compare(result, coarser, model);
  }
  double least_change = is_similar ? infinity : changes.largest();
  for (int idle = 0, for_peaks = 0; idle < most_idle_halvings && can_halve(result.samples);) {
    const double allowed = allowed_in(result);
    const bool halves_all = team.any(std::max(changes.objective, changes.at_nodes) > allowed);
    // A peak needs far shorter pieces than the rest does.
    Vector shares = take_open_peaks(changes, allowed, first.grid().steps);
    if (!halves_all && allowed <= tolerance && watch.coarse_steps &&
        length(result.samples.pieces()) < most_pieces_for_peaks * length(first.pieces()))
      shares(watch.coarse_steps(result.history)).setOnes();
    shares = team.max(shares);
    const bool will_do = !halves_all && shares.isZero(0);
    result.is_rough = will_do && changes.largest() > tolerance;
    if (will_do || (!halves_all && ++for_peaks > most_halvings_for_peaks)) break;
    if (std::exchange(is_similar, false)) {
      changes.objective = result.objective_change;
      changes.at_nodes = result.temperature_change;
    }
    const TimeSamples before_halving =
        halves_all ? result.samples : result.coarser_samples.halved_before(shares);
    const Simulation coarser = std::exchange(result, pass(before_halving.halved()));
    result.coarser_samples = before_halving;
    changes = compare(result, coarser, model, halves_all ? Changes() : changes);
    const double change = changes.largest();
    const bool is_idle = model.varying() != nullptr && !result.has_converged &&
                         team.any(change >= useful_fall * least_change);
    idle = is_idle ? idle + 1 : 0;
    least_change = std::min(least_change, change);
  }
  if (watch.is_draft && team.any(watch.tolerated_change(result) < errors_of_a_draft * tolerance))
    return repeated_exactly(model, schedule, result, watch);
  return result;
}

}  // namespace orcon::model
