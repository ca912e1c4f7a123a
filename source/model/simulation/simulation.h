#pragma once

#include <map>
#include <optional>

#include "model/simulation/extremes.h"
#include "model/simulation/full_model.h"
#include "model/simulation/network_heat.h"
#include "model/simulation/newton_stage.h"
#include "model/simulation/sensor_baseline.h"
#include "model/simulation/trace.h"

namespace orcon::model {

/// The objective's terms in the temperature.
struct TrackingCost {
  double state = 0;
  double final_state = 0;
  /// One for each sensor.
  Vector sensors;

  [[nodiscard]] double sum() const { return state + final_state + sensors.sum(); }
};

/// The temperatures of the observed region.
struct ObservedHistory {
  /// The range of all of them, or if they hardly differ one that is well above their rounding.
  [[nodiscard]] double spread() const;

  /// At the positions of the sensors' history.
  Vector mean;
  Vector lowest;
  Vector highest;
  /// At the nodes. The deviation is the largest distance from the desired state at any vertex.
  Vector desired_mean;
  Vector peak_deviation;
  Spot hot_spot;
  Spot cold_spot;
};

/// What the last halving of a simulation's substeps changed.
struct Halving {
  [[nodiscard]] double largest_change() const {
    return std::max(objective_change, temperature_change);
  }

  /// As a share of J, and at most as a share of a temperature's range.
  double objective_change = 0;
  double temperature_change = 0;
  /// The substeps before it.
  TimeSamples coarser_samples;
  /// Whether both changes are within the tolerance. False if they were just taken from an earlier
  /// simulation.
  bool has_converged = false;
  /// Whether they are above the tolerance only because the Watch allowed that.
  bool is_rough = false;
};

/// What the full model does under a schedule.
struct Simulation {
  double objective = 0;
  TrackingCost tracking;
  /// The root mean square of the deviation from the desired state, over the region and the time.
  double mean_deviation = 0;
  ObservedHistory observed;
  /// A row for each sensor and a column for each node.
  Matrix sensors;
  /// The same at the start, and at the end of each piece.
  SensorHistory history;
  /// For each sensor that is a max or a min.
  std::map<int, Spot> sensor_spots;
  TimeSamples samples;
  /// What J would be for deviations that are too small to count beside the temperatures' range, or
  /// the watch's prices if they are more.
  double negligible_objective = 0;
  /// At this rank's vertices.
  Vector last_state;

  /// Only where time is resolved.
  std::optional<HeatBalance> balance;
  /// The same, if there are nodes.
  std::optional<NetworkHeat> network;
  /// As in HeatLedger. With Crank-Nicolson only those of temperatures count.
  Vector heat_by_control;
  Vector peak_powers;
  std::vector<std::string> warnings;
  Halving halving;
};

/// Sees the state and the desired temperatures at a time node. It may see all nodes several times,
/// and the last time counts.
using StateObserver = std::function<void(int node, const Vector& state, const Vector& desired)>;

/// What goes along with a simulation. Each part may be absent.
struct Watch {
  StateObserver observer = {};
  SensorBaseline* baseline = nullptr;
  /// Of a similar schedule, whose substeps will do if the sensors read about the same.
  const Simulation* earlier = nullptr;
  /// The steps whose pieces must be halved although J and the sensors have converged.
  std::function<std::vector<int>(const SensorHistory&)> coarse_steps = {};
  /// A change by the last halving that will do for such a run, although it is above the tolerance.
  std::function<double(const Simulation&)> tolerated_change = {};
  /// The size of the prices in J. A change of the rest counts as a share of at least this.
  double prices = 0;
  /// If given, there is one run through these, or through shorter ones where Newton's method needs
  /// them.
  const TimeSamples* samples = nullptr;
  /// These two are for a body that varies.
  Trace* trace = nullptr;
  /// Of a similar schedule, from which Newton's method starts.
  const Trace* guide = nullptr;
  /// A draft is repeated exactly unless `tolerated_change` covers its errors.
  Accuracy accuracy = Accuracy::exact;
};

/// One run, as with `Watch::samples`, whose grid gets the schedule's durations.  All ranks call it
/// together.
[[nodiscard]] Simulation simulate_through(FullModel& model, const Matrix& schedule,
                                          const TimeSamples& samples, const Watch& watch);

/// Resolved time halves the substeps until J and the sensors converge. J leaves out prices and
/// penalties. All ranks call it together.
[[nodiscard]] Simulation simulate_schedule(FullModel& model, const Matrix& schedule, Scheme scheme,
                                           const Watch& watch);

/// The temperatures at a node, as a simulation through these samples has them. `readings` may get
/// what the sensors read at each node up to it. All ranks call it together.
[[nodiscard]] Vector state_at(FullModel& model, const Matrix& schedule, const TimeSamples& samples,
                              int node, Matrix* readings = nullptr);

/// The controls with a column for each sample.
using SampledControls = std::function<Matrix(const TimeSamples&)>;

/// What some sensors read at the start and at the end of each piece, and nothing else. The samples
/// become shorter where Newton's method needs that. All ranks call it together.
[[nodiscard]] Matrix read_along(FullModel& model, TimeSamples& samples,
                                const std::vector<int>& sensors, const SampledControls& controls);

}  // namespace orcon::model
