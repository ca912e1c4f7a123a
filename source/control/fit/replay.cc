#include "control/fit/replay.h"

#include "control/fit/rough_steps.h"
#include "model/time/substeps.h"

namespace orcon::control {
namespace {

/// The solvers stop at a share of Time/Tolerance, and a difference must not be their error.
constexpr double tolerance_for_differences = 1e-4;
/// A smaller difference, as a share of the readings, is the rounding of many steps.
constexpr double least_difference = 1e-11;

std::shared_ptr<const Scenario> scenario_of(const Experiment& experiment, const Vector& values) {
  const auto scenario = std::make_shared<Scenario>(experiment.scenario_with(values));
  scenario->time_tolerance = std::min(experiment.time_tolerance, tolerance_for_differences);
  return scenario;
}

bool are_equal(const Vector& a, const Vector& b) { return a.size() == b.size() && a == b; }

}  // namespace

Replay::Replay(const Experiment& experiment, const Vector& values, const MpiTeam& team,
               const HeatMonitor& monitor)
    : experiment_(experiment),
      model_(scenario_of(experiment, values), team, monitor, ThermalModel::Purpose::fit),
      built_for_(values) {
  std::vector<double> readings;
  std::vector<double> weights;
  for (const SensorLog& log : experiment.sensors) {
    readings.insert(readings.end(), log.values.begin(), log.values.end());
    weights.resize(readings.size(), 1 / log.noise);
  }
  measured_ = to_vector(readings);
  weights_ = to_vector(weights);
  correction_.setZero(measured_.size());
  const TimeGrid grid = rough_grid(experiment, model_.scenario());
  samples_ = TimeSamples(grid, std::vector<int>(grid.steps, 0));
}

Matrix Replay::controls_at(const TimeSamples& samples) const {
  const TimeGrid& grid = samples.grid();
  Matrix controls(length(experiment_.controls), samples.count());
  for (int k = 0; k < controls.rows(); ++k) {
    const TimeTable& table = experiment_.controls[k];
    controls(k, 0) = table(grid.start);
    for (int sample = 1; sample < samples.count(); ++sample) {
      const int step = samples.piece_of(sample).step;
      controls(k, sample) = !table.holds ? table(samples.time(sample))
                            : sample > 1 && samples.piece_of(sample - 1).step == step
                                ? controls(k, sample - 1)
                                : table.mean(grid.time(step), grid.time(step + 1));
    }
  }
  return controls;
}

Vector Replay::run(const Vector& values, TimeSamples& samples) {
  if (!are_equal(values, built_for_)) {
    built_for_.resize(0);
    model_.rebuild(scenario_of(experiment_, values));
    built_for_ = values;
  }
  std::vector<int> sensors;
  sensors.reserve(experiment_.sensors.size());
  for (const SensorLog& log : experiment_.sensors) sensors.push_back(log.sensor);
  const Matrix readings =
      model_.read_along(samples, sensors, [&](const TimeSamples& own) { return controls_at(own); });

  Vector computed(measured_.size());
  int row = 0;
  for (int k = 0; k < length(sensors); ++k) {
    int piece = 0;
    double from = samples.reading_time(0);
    double to = samples.reading_time(samples.last_sample(0));
    for (const double time : experiment_.sensors[k].times) {
      while (to < time && piece + 1 < length(samples.pieces()))
        from = std::exchange(to, samples.reading_time(samples.last_sample(++piece)));
      const double share = (time - from) / (to - from);
      computed[row++] = (1 - share) * readings(k, piece) + share * readings(k, piece + 1);
    }
  }
  if (computed.allFinite()) return computed;
  throw InputError(experiment_.name.place, "the temperatures of this experiment are not finite",
                   "Look for a constant that is far too large or too small.");
}

const Vector& Replay::uncorrected(const Vector& values) {
  if (!are_equal(values, last_values_)) {
    last_run_ = run(values, samples_);
    last_values_ = values;
  }
  return last_run_;
}

Vector Replay::computed(const Vector& values) { return uncorrected(values) + correction_; }

Matrix Replay::slopes(const Vector& values, const Vector& steps) {
  Matrix all(measured_.size(), values.size());
  for (int k = 0; k < length(values);) {
    const Vector base = uncorrected(values);
    const std::size_t pieces = samples_.pieces().size();
    Vector moved = values;
    Vector change;
    try {
      moved[k] = values[k] + steps[k];
      change = run(moved, samples_) - base;
    } catch (const InputError&) {
      moved[k] = values[k] - steps[k];
      change = run(moved, samples_) - base;
    }
    if (samples_.pieces().size() > pieces) {
      last_values_.resize(0);
      continue;
    }
    if ((change.array().abs() <= least_difference * base.array().abs()).all()) change.setZero();
    all.col(k) = change / (moved[k] - values[k]);
    ++k;
  }
  return all;
}

bool Replay::is_harmless(const Vector& error, const Vector& computed) const {
  // The error of time adds up over the readings as noise does not, so it must also be small beside
  // the residuals. In a log without noise, this share of the tolerance will do.
  constexpr double share_of_noise = 0.3;
  constexpr double least_share_of_tolerance = 0.03;
  long first = 0;
  return std::all_of(
      experiment_.sensors.begin(), experiment_.sensors.end(), [&](const SensorLog& log) {
        const auto rows =
            Eigen::seqN(std::exchange(first, first + length(log.times)), log.times.size());
        const Vector own = computed(rows);
        const double allowed = experiment_.time_tolerance * (own.maxCoeff() - own.minCoeff() +
                                                             least_share_of_size * max_norm(own));
        return max_norm(error(rows)) <= allowed &&
               error(rows).norm() <=
                   std::max(share_of_noise * (own - measured_(rows)).norm(),
                            least_share_of_tolerance * allowed * std::sqrt(own.size()));
      });
}

void Replay::resolve_time(const Vector& values) {
  // A halving cuts the error of a method of second order to a quarter.
  constexpr double error_per_change = 1.0 / 3;
  constexpr int most_halvings = 8;
  if (!is_resolved_) {
    samples_ = model_.first_substeps();
    last_values_.resize(0);
  }
  is_resolved_ = false;
  correction_.setZero();
  for (int count = 1; can_halve(samples_); ++count) {
    const Vector coarser = uncorrected(values);
    TimeSamples halved = samples_.halved();
    Vector finer = run(values, halved);
    const Vector error = error_per_change * (finer - coarser);
    is_resolved_ = is_harmless(error, finer);
    if (is_resolved_ || count == most_halvings) {
      correction_ = finer + error - coarser;
      return;
    }
    samples_ = std::move(halved);
    last_run_ = std::move(finer);
  }
}

}  // namespace orcon::control
