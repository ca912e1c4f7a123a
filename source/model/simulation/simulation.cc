#include "model/simulation/simulation.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "model/simulation/newton_stepping.h"
#include "model/simulation/periodic_start.h"
#include "model/simulation/sensors.h"
#include "model/simulation/table_reach.h"
#include "model/time/schedule.h"
#include "model/time/substeps.h"
#include "parallel/memory.h"

namespace orcon::model {
namespace {

/// Deviations below this share of the temperatures' range are not resolved any further.
constexpr double negligible_deviation = 1e-3;

/// They add up to the state. Crank-Nicolson starts the response to the data in a way of its own.
std::vector<std::shared_ptr<Motion>> parts_of_state(FullModel& model, const TimeSamples& samples,
                                                    const Matrix& controls,
                                                    const Watch& watch = {}) {
  const auto shared = [](Trajectory part) { return std::make_shared<Trajectory>(std::move(part)); };
  if (model.varying() != nullptr) {
    const Trace* guide = watch.guide;
    const bool fits = guide != nullptr && guide->samples.depths() == samples.depths();
    return {std::make_shared<NewtonTrajectory>(model, samples, controls,
                                               start_under(model, samples, controls),
                                               fits ? &guide->states : nullptr, watch.accuracy)};
  }
  if (!samples.are_nodes()) return {shared(Trajectory::of_data(model, samples, controls))};
  return {shared(Trajectory::of_data(model, samples)),
          shared(Trajectory::of_controls(model, samples, controls))};
}

/// Repeats a run with shorter pieces for as long as it asks for them. Their own error may bring a
/// runaway forward, so a breakdown counts only once halving them all hardly puts it off.
template <typename Run>
auto with_solvable_pieces(TimeSamples samples, const Run& run) {
  constexpr double real_delay = 1.02;
  for (double broken_at = 0;;) {
    try {
      return run(samples);
    } catch (PiecesTooLong& error) {
      samples = std::move(error.samples);
    } catch (const Breakdown& error) {
      if (error.position <= real_delay * broken_at || !can_halve(samples)) throw;
      broken_at = error.position;
      samples = samples.halved();
    }
  }
}

/// One run through the samples. It refers to its arguments.
class Pass {
 public:
  Pass(FullModel& model, const TimeSamples& samples, const Matrix& schedule, const Watch& watch)
      : model_(model),
        watch_(watch),
        space_(model.space()),
        scenario_(model.scenario()),
        samples_(samples),
        controls_(sample_schedule(scenario_.controls, schedule, samples)),
        shares_(space_.observed_mass * Vector::Ones(length(space_.points))),
        volume_(space_.team.sum(shares_.sum())),
        parts_(parts_of_state(model, samples, controls_, watch)),
        norm_(space_, samples),
        errors_(length(scenario_.sensors), samples.count()) {
    if (!scenario_.desired_state &&
        (scenario_.tracks_state() || scenario_.has_desired_controls())) {
      const Matrix desired = sample_desired_controls(scenario_, samples);
      if (model.varying() != nullptr) {
        desired_.emplace(model, samples, desired, start_under(model, samples, desired));
      } else {
        deviation_.emplace(Trajectory::of_controls(model, samples, controls_ - desired));
      }
    }
    if (!samples.are_nodes() || !space_.driven_faces.empty()) ledger_.emplace(space_, samples);
    if (!samples.are_nodes() && !scenario_.body.network.nodes.empty())
      network_.emplace(space_, scenario_);
    ObservedHistory& observed = result_.observed;
    for (Vector* history : {&observed.mean, &observed.lowest, &observed.highest})
      history->resize(1 + length(samples.pieces()));
    for (Vector* history : {&observed.desired_mean, &observed.peak_deviation})
      history->resize(scenario_.time.nodes());
    for (int row = 0; row < length(shares_); ++row) {
      if (shares_[row] <= 0) continue;
      observed_rows_.push_back(row);
      observed_points_.push_back(space_.points[row]);
    }
    for (int k = 0; k < length(scenario_.sensors); ++k) {
      const Sensor::Statistic statistic = scenario_.sensors[k].statistic;
      if (statistic != Sensor::Statistic::mean)
        of_sensors_.try_emplace(k, statistic == Sensor::Statistic::max);
    }
    result_.sensors.resize(length(scenario_.sensors), scenario_.time.nodes());
    result_.history.readings.resize(length(scenario_.sensors), 1 + length(samples.pieces()));
    result_.samples = samples;
    result_.heat_by_control.setZero(length(scenario_.controls));
    result_.objective = ControlCost(scenario_, schedule).sum();
  }

  Simulation run() {
    if (watch_.baseline != nullptr) watch_.baseline->start(samples_);
    if (watch_.trace != nullptr) start_trace(*watch_.trace);
    for (int sample = 0; sample < samples_.count(); ++sample) {
      take(sample);
      model_.progress()("Simulating", sample, samples_.count() - 1);
    }
    conclude();
    return std::move(result_);
  }

 private:
  void start_trace(Trace& trace) const {
    const int rows = space_.layout.size();
    const int observed = scenario_.tracks_state() ? space_.layout.vertices : 0;
    space_.team.together([&] {
      require_memory(8.0 * (rows + observed) * samples_.count(), trace.memory,
                     fmt::format("the temperatures in {} substeps", samples_.pieces().size()),
                     scenario_.steps_place,
                     "Use fewer steps or a larger Time/Tolerance, or run on more nodes.");
    });
    trace = {trace.memory, samples_, controls_};
    trace.states.resize(rows, samples_.count());
    trace.deviations.resize(observed, samples_.count());
  }

  /// From the desired temperatures, at the next sample.
  Vector next_deviation(int sample, const Vector& state) {
    const int count = space_.layout.vertices;
    if (scenario_.desired_state)
      return state.head(count) - model_.values_of(*scenario_.desired_state, samples_.time(sample));
    if (deviation_ && sample > 0) deviation_->advance();
    if (desired_ && sample > 0) desired_->advance();
    if (desired_) return (state - desired_->state()).head(count);
    return deviation_ ? deviation_->state() : Vector::Zero(count);
  }

  void take(int sample) {
    const double time = samples_.time(sample);
    Vector& state = result_.last_state.setZero(space_.layout.size());
    for (const std::shared_ptr<Motion>& part : parts_) {
      if (sample > 0) part->advance();
      state += part->state();
    }
    const Vector deviation = next_deviation(sample, state);
    if (scenario_.desired_state || deviation_ || desired_) norm_.add(deviation);
    const auto* varying = dynamic_cast<const NewtonTrajectory*>(parts_[0].get());
    if (varying != nullptr)
      ledger_->add_varying(sample, varying->balance(), varying->stored(), controls_.col(sample));
    if (Trace* trace = watch_.trace) {
      trace->states.col(sample) = state;
      trace->deviations.col(sample) = deviation.head(trace->deviations.rows());
    }
    errors_.col(sample) = tracking_errors(space_, scenario_, state, time);
    if (ledger_) ledger_->add(sample, state, controls_.col(sample));
    if (network_) network_->add(ledger_->weight_of(sample), time, state, controls_.col(sample));

    const int node = samples_.node_at(sample);
    if (node < 0 && !samples_.ends_piece(sample)) return;
    const Vector shown = node == 0 && varying == nullptr ? space_.shown_at_start(state) : state;
    if (node >= 0) range_.require_above_zero(shown, samples_.reading_time(sample), node == 0);
    reach_.add(shown);
    const Vector readings = read_sensors(space_, scenario_, shown, samples_.reading_time(sample));
    const std::optional<Vector> confined = range_.confine(shown, node >= 0);
    record_piece(sample, confined ? *confined : shown,
                 confined ? with_limited(*confined, sample, readings) : readings);
    if (watch_.baseline != nullptr) watch_.baseline->add(samples_, sample, shown);
    if (node < 0) return;
    result_.sensors.col(node) = readings;
    const Vector temperatures = shown.head(deviation.size());
    const Vector desired = node > 0 || scenario_.desired_state
                               ? state.head(deviation.size()) - deviation
                               : temperatures;
    record_node(node, temperatures, desired);
    if (watch_.observer) watch_.observer(node, shown, desired);
  }

  /// What the sensors read in a confined state. Those with limits keep what the solver holds them
  /// to.
  [[nodiscard]] Vector with_limited(const Vector& confined, int sample,
                                    const Vector& readings) const {
    Vector own = read_sensors(space_, scenario_, confined, samples_.reading_time(sample));
    for (int k = 0; k < length(own); ++k) {
      if (scenario_.sensors[k].is_limited) own[k] = readings[k];
    }
    return own;
  }

  /// The observed temperatures are this rank's until the end.
  void record_piece(int sample, const Vector& state, const Vector& readings) {
    const int column = length(result_.history.positions);
    result_.history.readings.col(column) = readings;
    result_.history.positions.push_back(samples_.position(sample));
    const double time = samples_.reading_time(sample);
    const Vector values = at_rows(state, observed_rows_);
    result_.observed.mean[column] = shares_.dot(state.head(shares_.size())) / volume_;
    result_.observed.highest[column] = hottest_.add(time, values, observed_points_);
    result_.observed.lowest[column] = coldest_.add(time, values, observed_points_);
    for (auto& [sensor, finder] : of_sensors_) {
      const SensorStencil& stencil = space_.sensors[sensor];
      finder.add(time, relative_values(scenario_.sensors[sensor], stencil, state, time),
                 stencil.points);
    }
  }

  void record_node(int node, const Vector& state, const Vector& desired) {
    result_.observed.desired_mean[node] = shares_.dot(desired) / volume_;
    result_.observed.peak_deviation[node] = max_norm((state - desired)(observed_rows_));
  }

  void gather_observations() {
    const MpiTeam& team = space_.team;
    ObservedHistory& own = result_.observed;
    own = {team.sum(own.mean),         -team.max(-own.lowest),       team.max(own.highest),
           team.sum(own.desired_mean), team.max(own.peak_deviation), hottest_.spot(team),
           coldest_.spot(team)};
    for (const auto& [sensor, finder] : of_sensors_)
      result_.sensor_spots[sensor] = finder.spot(team);
  }

  void conclude() {
    gather_observations();
    const ObjectiveWeights& weights = scenario_.weights;
    const double end = samples_.grid().duration;
    const double integral = std::max(norm_.integral(), 0.0);
    TrackingCost& cost = result_.tracking;
    cost = {weights.state * integral / 2, weights.final_state * norm_.last_square() / 2,
            samples_.square_integrals(errors_, scenario_.sensor_weights(samples_.grid())) / 2};
    double all_weights = volume_ * (weights.state * end + weights.final_state);
    for (const Sensor& sensor : scenario_.sensors) all_weights += sensor.weight * end;
    result_.objective += cost.sum();
    result_.mean_deviation = std::sqrt(integral / (volume_ * end));
    result_.negligible_objective =
        std::max(watch_.prices,
                 all_weights * std::pow(negligible_deviation * result_.observed.spread(), 2) / 2);
    result_.warnings = reach_.warnings();
    if (watch_.trace != nullptr) watch_.trace->errors = errors_;
    if (!ledger_) return;
    if (!samples_.are_nodes()) result_.balance = ledger_->balance(result_.last_state);
    if (network_) result_.network = network_->heat(*ledger_);
    result_.heat_by_control = ledger_->by_control(result_.last_state);
    result_.peak_powers = ledger_->peak_powers();
  }

  FullModel& model_;
  const Watch& watch_;
  const FiniteElementModel& space_;
  const Scenario& scenario_;
  const TimeSamples& samples_;
  Matrix controls_;
  /// Each vertex's part of the observed volume.
  Vector shares_;
  double volume_;
  std::vector<int> observed_rows_;
  std::vector<Point> observed_points_;
  PhysicalRange range_{space_, scenario_};
  SpotFinder hottest_{true};
  SpotFinder coldest_{false};
  std::map<int, SpotFinder> of_sensors_;
  TableReach reach_{space_};
  std::vector<std::shared_ptr<Motion>> parts_;
  /// The state that the desired controls produce, or in a body that does not vary the deviation
  /// from it.
  std::optional<NewtonTrajectory> desired_;
  std::optional<Trajectory> deviation_;
  ObservedNorm norm_;
  Matrix errors_;
  std::optional<HeatLedger> ledger_;
  std::optional<NetworkLedger> network_;

  Simulation result_;
};

}  // namespace

double ObservedHistory::spread() const {
  constexpr double share_above_rounding = 1e-4;
  return std::max(highest.maxCoeff() - lowest.minCoeff(), share_above_rounding * max_norm(highest));
}

Vector state_at(FullModel& model, const Matrix& schedule, const TimeSamples& samples, int node,
                Matrix* readings) {
  const Scenario& scenario = model.scenario();
  if (readings != nullptr) readings->resize(length(scenario.sensors), node + 1);
  return with_solvable_pieces(samples, [&](const TimeSamples& own) {
    const int last = own.node_samples()[node];
    const auto parts =
        parts_of_state(model, own, sample_schedule(scenario.controls, schedule, own));
    Vector state;
    for (int sample = 0; sample <= last; ++sample) {
      for (const std::shared_ptr<Motion>& part : parts) {
        if (sample > 0) part->advance();
      }
      model.progress()("Simulating", sample, std::max(last, 1));
      if (own.node_at(sample) < 0) continue;
      state.setZero(model.space().layout.size());
      for (const std::shared_ptr<Motion>& part : parts) state += part->state();
      if (readings != nullptr)
        readings->col(own.node_at(sample)) =
            read_sensors(model.space(), scenario, state, own.reading_time(sample));
    }
    return state;
  });
}

Matrix read_along(FullModel& model, TimeSamples& samples, const std::vector<int>& sensors,
                  const SampledControls& controls) {
  const FiniteElementModel& space = model.space();
  Matrix readings;
  samples = with_solvable_pieces(samples, [&](const TimeSamples& own) {
    const std::shared_ptr<Motion> motion = parts_of_state(model, own, controls(own))[0];
    const auto read = [&](const Vector& state, int sample) {
      readings.col(sample / 2) =
          read_sensors(space, model.scenario(), state, own.reading_time(sample))(sensors);
    };
    readings.resize(length(sensors), 1 + length(own.pieces()));
    read(model.varying() != nullptr ? motion->state() : space.shown_at_start(motion->state()), 0);
    for (int sample = 1; sample < own.count(); ++sample) {
      motion->advance();
      if (!own.ends_piece(sample)) continue;
      read(motion->state(), sample);
      model.progress()("Simulating", sample, own.count() - 1);
    }
    return own;
  });
  return readings;
}

Simulation simulate_through(FullModel& model, const Matrix& schedule, const TimeSamples& samples,
                            const Watch& watch) {
  const Scenario& scenario = model.scenario();
  return with_solvable_pieces(
      scenario.has_free_durations() ? TimeSamples(scenario.grid_of(schedule), samples.depths())
                                    : samples,
      [&](const TimeSamples& own) { return Pass(model, own, schedule, watch).run(); });
}

}  // namespace orcon::model
