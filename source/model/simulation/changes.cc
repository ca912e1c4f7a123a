#include "model/simulation/changes.h"

#include <cmath>

#include "model/time/substeps.h"

namespace orcon::model {
namespace {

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

}  // namespace orcon::model
