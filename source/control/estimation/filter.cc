#include "control/estimation/filter.h"

#include <fmt/format.h>

#include "control/estimation/spread.h"
#include "model/simulation/sensors.h"
#include "model/simulation/tangent_body.h"
#include "text/words.h"

namespace orcon::control {
namespace {

/// A reading that is off by more deviations is not believed. Chance does that once in 5e8.
constexpr double surprising = 6;
/// After so many in a row on one side, it is the model that is off. That is, unless the reading is
/// further off than the body's temperatures are apart, and than so many times its noise.
constexpr int most_surprises = 2;
constexpr double absurd_noises = 30;

/// The quantities of a state, and then what the sensors read in it.
Vector with_readings(const ModelAt& at, const Vector& state, double time) {
  const FiniteElementModel& space = at.model.full_model()->space();
  Vector all(space.layout.first_flow() + length(at.horizon->sensors));
  all << state.head(space.layout.first_flow()), read_sensors(space, *at.horizon, state, time);
  return all;
}

Vector at_start(const ModelAt& at, const Vector& start) {
  at.model.restart(at.horizon, start);
  return with_readings(at, at.model.full_model()->space().initial_state, at.horizon->time.start);
}

double first_deviation(const Unknown& unknown, const Belief& belief) {
  // A value that is a mere guess is seldom off by more than itself.
  constexpr double guessed_share = 0.5;
  const auto fitted = belief.fitted_deviations.find(unknown.name.value);
  if (fitted != belief.fitted_deviations.end()) return fitted->second;
  const double width = unknown.range.upper - unknown.range.lower;
  const double size = unknown.start != 0 ? std::abs(unknown.start) : width < infinity ? width : 1;
  return unknown.deviation.value_or(guessed_share * std::min(size, width));
}

std::vector<std::string> names_of(const std::vector<Unknown>& unknowns) {
  std::vector<std::string> names;
  names.reserve(unknowns.size());
  for (const Unknown& unknown : unknowns) names.push_back(unknown.name.value);
  return names;
}

/// One update may go most of the way to a bound, at which the model may be invalid.
Vector kept_inside(const std::vector<Unknown>& unknowns, Vector values) {
  constexpr double most_of_the_way = 0.9;
  for (int k = 0; k < length(values); ++k) {
    const auto& [lower, upper] = unknowns[k].range;
    const double start = unknowns[k].start;
    values[k] = std::clamp(values[k], start + most_of_the_way * (lower - start),
                           start + most_of_the_way * (upper - start));
  }
  return values;
}

}  // namespace

Vector Filter::slope_by(int unknown, double deviation, const Outlook& outlook, const Vector& start,
                        const Vector& base) const {
  // Far above the error of the solvers, and far below that of a linearisation.
  constexpr double share = 1e-3;
  Vector values = starts_of(unknowns_);
  const double own = values[unknown];
  const double step = share * std::max(std::abs(own), deviation);
  if (step == 0) return 0 * base;
  const auto difference = [&](double change) -> Vector {
    values[unknown] = own + change;
    return (outlook(variant_(values), start) - base) / change;
  };
  try {
    return difference(step);
  } catch (const InputError&) {
    return difference(-step);
  }
}

Matrix Filter::spread_of(const LoopState& state) const {
  const Belief& belief = state.belief;
  const long first = first_unknown();
  Matrix spread = Matrix::Zero(first + length(unknowns_), belief.spread.cols());
  if (belief.spread.rows() > 0) spread.topRows(first) = belief.spread.topRows(first);
  for (int k = 0; k < length(unknowns_); ++k) {
    const auto known =
        std::find(belief.unknowns.begin(), belief.unknowns.end(), unknowns_[k].name.value);
    if (known != belief.unknowns.end()) {
      spread.row(first + k).head(belief.spread.cols()) =
          belief.spread.row(first + (known - belief.unknowns.begin()));
      continue;
    }
    const double deviation = first_deviation(unknowns_[k], belief);
    Vector column = Vector::Unit(spread.rows(), first + k);
    column.head(first) =
        slope_by(k, deviation, at_start, state.temperatures, at_start(own_, state.temperatures));
    spread = widened(spread, deviation * column);
  }
  return spread;
}

Matrix Filter::drifts_in(double duration) const {
  Matrix drifts(first_unknown() + length(unknowns_), 0);
  for (int k = 0; k < length(unknowns_); ++k) {
    if (unknowns_[k].drift > 0)
      drifts = widened(drifts, unknowns_[k].drift * std::sqrt(duration) *
                                   Vector::Unit(drifts.rows(), first_unknown() + k));
  }
  return drifts;
}

Matrix Filter::without_small_columns(const Matrix& spread) const {
  const StateLayout& layout = own_.model.full_model()->space().layout;
  std::vector<long> firsts;
  for (long first = 0; first <= quantities(); first += layout.vertices) firsts.push_back(first);
  for (int k = 0; k < length(unknowns_); ++k) firsts.push_back(first_unknown() + k);
  return compressed(spread, firsts);
}

Belief Filter::predict(const LoopState& state, const Matrix& schedule, const TimeSamples& samples,
                       int steps) const {
  // Of a deviation. A linear body would allow any share, and Newton's method needs a large one.
  constexpr double share = 0.1;
  const Outlook after_steps = [&](const ModelAt& at, const Vector& start) {
    at.model.restart(at.horizon, start);
    return with_readings(at, state_at(*at.model.full_model(), schedule, samples, steps),
                         samples.grid().time(steps));
  };
  // Half of the drift comes before the steps, and so shows in the temperatures.
  const Matrix drifts = drifts_in((samples.grid().time(steps) - samples.grid().start) / 2);
  Matrix spread = widened(spread_of(state), drifts);
  const Vector base = after_steps(own_, state.temperatures);
  own_.model.restart(own_.horizon, state.temperatures);
  const Vector start = own_.model.full_model()->space().initial_state;
  for (auto column : spread.colwise()) {
    Vector moved = start;
    moved.head(quantities()) += share * column.head(quantities());
    column.head(base.size()) =
        moved == start ? Vector(0 * base) : Vector((after_steps(own_, moved) - base) / share);
  }
  for (int k = 0; k < length(unknowns_); ++k) {
    const auto own = spread.row(first_unknown() + k);
    spread.topRows(base.size()) += slope_by(k, own.norm(), after_steps, start, base) * own;
  }
  Belief belief = state.belief;
  belief.unknowns = names_of(unknowns_);
  belief.spread = without_small_columns(widened(spread, drifts));
  return belief;
}

Matrix Filter::blind_errors(const Vector& state, const std::map<int, double>& readings) const {
  // In kelvins, so that a max or a min stays at its spot.
  constexpr double nudge = 1e-3;
  const Scenario& scenario = *own_.horizon;
  FullModel& model = *own_.model.full_model();
  const FiniteElementModel& space = model.space();
  const int vertices = space.layout.vertices;
  TangentBody body(model, scenario.controls_before());
  const Vector base = with_readings(own_, state, scenario.time.start);
  Matrix errors(base.size() + length(unknowns_), 0);
  const auto add = [&](const Vector& shape) {
    Vector moved = state;
    moved.head(vertices) += nudge * shape.head(vertices).cwiseProduct(space.is_free);
    Vector column = Vector::Zero(errors.rows());
    column.head(base.size()) = (with_readings(own_, moved, scenario.time.start) - base) / nudge;
    errors = widened(errors, column);
  };
  add(Vector::Ones(vertices));
  for (const auto& [sensor, reading] : readings) {
    const Sensor& own = scenario.sensors[sensor];
    if (own.statistic != Sensor::Statistic::mean || own.quantity != Sensor::Quantity::temperature)
      continue;
    // Heat that has come in at the sensor, for a time between a step and the horizon.
    Vector heat = Vector::Zero(state.size());
    heat(space.sensors[sensor].rows) = space.sensors[sensor].weights;
    const Vector shape =
        body.after(std::sqrt(scenario.time.duration * scenario.time.mean_step()), heat);
    if (shape.dot(heat) > 0) add(shape / shape.dot(heat));
  }
  return errors;
}

Estimate Filter::correct(LoopState& state, const std::map<int, double>& readings) const {
  // Where nothing is said of it, a first state may be off by so many kelvins or noises, or by this
  // share.
  constexpr double first_error = 10;
  constexpr double first_share = 0.1;
  // The model's error is a mean over about five readings.
  constexpr double error_memory = 0.8;
  const Scenario& scenario = *own_.horizon;
  Belief& belief = state.belief;
  const bool is_first = belief.spread.rows() == 0;
  Matrix spread = spread_of(state);
  Vector mean(spread.rows());
  mean << at_start(own_, state.temperatures), starts_of(unknowns_);
  const FiniteElementModel& space = own_.model.full_model()->space();
  state.temperatures = space.initial_state;
  auto temperatures = state.temperatures.head(space.layout.vertices);
  const double extent = temperatures.maxCoeff() - temperatures.minCoeff();

  std::optional<Matrix> errors;
  const auto allow_for = [&](double variance) {
    if (!errors) errors = blind_errors(state.temperatures, readings);
    spread = widened(spread, std::sqrt(variance / 2) * *errors);
  };
  const auto variance_of = [&](int sensor) {
    return spread.row(quantities() + sensor).squaredNorm() +
           std::pow(scenario.sensors[sensor].noise, 2);
  };
  std::vector<int> order;
  double least_noise = infinity;
  for (const auto& [sensor, reading] : readings) {
    order.push_back(sensor);
    least_noise = std::min(least_noise, scenario.sensors[sensor].noise);
  }
  const bool is_blind = unknowns_.empty() && !order.empty();
  const double allowed = std::max(belief.model_error, is_blind ? least_noise * least_noise : 0);
  if (allowed > 0) allow_for(allowed);
  if (is_blind && is_first)
    spread = widened(spread, std::max({first_error, first_error * least_noise,
                                       first_share * max_norm(temperatures)}) *
                                 errors->col(0));
  const auto excess_of = [&](int sensor) {
    return readings.at(sensor) - mean[quantities() + sensor];
  };
  const auto surprise_of = [&](int sensor) {
    return std::abs(excess_of(sensor)) / std::sqrt(variance_of(sensor));
  };
  // The others then show up a reading that is false.
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return surprise_of(a) < surprise_of(b); });

  Estimate estimate;
  for (const int sensor : order) {
    const Sensor& own = scenario.sensors[sensor];
    const double excess = excess_of(sensor);
    double& surprises = belief.surprises[sensor];
    if (surprise_of(sensor) > surprising) {
      surprises = (surprises * excess > 0 ? surprises : 0) + std::copysign(1.0, excess);
      const std::string text = fmt::format(
          "the reading {:g} of {}, where {:.5g} +- {:.2g} was expected,", readings.at(sensor),
          in_quotes(own.name.value), mean[quantities() + sensor], std::sqrt(variance_of(sensor)));
      if (std::abs(surprises) <= most_surprises ||
          std::abs(excess) > std::max({extent, own.range_so_far, absurd_noises * own.noise})) {
        estimate.rejected.push_back(sensor);
        estimate.warnings.push_back(text + " is implausible and was left out");
        continue;
      }
      estimate.warnings.push_back(text +
                                  " is one of several in a row, so the model is taken to be off; "
                                  "an Unknown with a Drift would let it follow");
      allow_for(excess * excess);
      belief.model_error = std::max(belief.model_error, (1 - error_memory) * excess * excess);
    } else if (allowed > 0) {
      belief.model_error =
          std::max(belief.model_error +
                       (1 - error_memory) * (excess * excess - variance_of(sensor)) / length(order),
                   0.0);
    }
    surprises = 0;
    mean += excess * take_reading(spread, quantities() + sensor, own.noise);
  }
  // A reaction is left as it is, since a linear change could take it out of its range.
  temperatures = mean.head(temperatures.size());
  belief.unknowns = names_of(unknowns_);
  belief.spread = without_small_columns(spread);
  const Vector deviations = spread.rowwise().norm();
  estimate.values = kept_inside(unknowns_, mean.tail(length(unknowns_)));
  estimate.value_deviations = deviations.tail(length(unknowns_));
  estimate.readings = mean.segment(quantities(), length(scenario.sensors));
  estimate.reading_deviations = deviations.segment(quantities(), length(scenario.sensors));
  return estimate;
}

}  // namespace orcon::control
