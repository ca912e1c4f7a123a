#include "control/fit/misfit.h"

namespace orcon::control {
namespace {

/// The knee as a share of the size. A start that is ten times too large still ends well above it.
constexpr double knee_share = 0.03;
/// In a variable. It balances the error of a one-sided difference against that of the solvers.
constexpr double difference_step = 1e-5;

}  // namespace

Misfit::Misfit(const FitProblem& problem, const MpiTeam& team, const HeatMonitor& monitor)
    : unknowns_(problem.unknowns),
      ranges_(unbounded(length(unknowns_))),
      sizes_(length(unknowns_)) {
  for (const Experiment& experiment : problem.experiments) {
    if (experiment.is_check) continue;
    readings_ +=
        length(replays_.emplace_back(experiment, starts_of(unknowns_), team, monitor).measured());
  }
  for (int k = 0; k < length(unknowns_); ++k) {
    const Unknown& unknown = unknowns_[k];
    if (unknown.deviation) priors_.emplace_back(k, 1 / *unknown.deviation);
    ranges_.lower[k] = unknown.range.lower;
    ranges_.upper[k] = unknown.range.upper;
  }
  for (int k = 0; k < length(unknowns_); ++k) sizes_[k] = size_of(k);
  bounds_ = {variables_of(ranges_.lower), variables_of(ranges_.upper)};
}

double Misfit::size_of(int unknown) {
  // The powers of ten that are tried span all units that are in use.
  constexpr int largest_power = 12;
  constexpr double noticeable_share = 1e-3;
  const Unknown& own = unknowns_[unknown];
  if (own.start != 0) return std::abs(own.start);
  const double room = std::max(own.range.upper, -own.range.lower);
  Vector values = starts_of(unknowns_);
  const Vector before = residuals_for(values).head(readings_);
  double signal = 0;
  for (const Replay& replay : replays_)
    signal += replay.measured().cwiseProduct(replay.weights()).squaredNorm();
  for (int power = -largest_power; power <= largest_power; power += 2) {
    const double size = std::min(std::pow(10.0, power), room);
    values[unknown] = size <= own.range.upper ? size : -size;
    try {
      const double change = (residuals_for(values).head(readings_) - before).norm();
      if (change > noticeable_share * std::sqrt(signal) || size == room)
        return std::min(size / knee_share, room);
    } catch (const InputError&) {
      return size;
    }
  }
  return 1;
}

Vector Misfit::variables_of(const Vector& values) const {
  return values.cwiseQuotient(knee_share * sizes_).unaryExpr([](double ratio) {
    return std::asinh(ratio);
  });
}

Vector Misfit::start() const { return variables_of(starts_of(unknowns_)); }

Vector Misfit::values_at(const Vector& x) const {
  // A step onto a bound may miss it by its rounding.
  constexpr double near = 100 * number_rounding;
  const Vector first = start();
  Vector values = knee_share * sizes_.array() * x.array().sinh();
  for (int k = 0; k < length(x); ++k) {
    if (x[k] == first[k]) values[k] = unknowns_[k].start;
    if (x[k] <= bounds_.lower[k] + near) values[k] = ranges_.lower[k];
    if (x[k] >= bounds_.upper[k] - near) values[k] = ranges_.upper[k];
  }
  return values;
}

Vector Misfit::rates_at(const Vector& x) const {
  return knee_share * sizes_.array() * x.array().cosh();
}

Vector Misfit::residuals_for(const Vector& values) {
  Vector residuals(readings_ + length(priors_));
  long row = 0;
  for (Replay& replay : replays_) {
    const long count = replay.measured().size();
    residuals.segment(std::exchange(row, row + count), count) =
        (replay.computed(values) - replay.measured()).cwiseProduct(replay.weights());
  }
  for (const auto& [unknown, weight] : priors_)
    residuals[row++] = weight * (values[unknown] - unknowns_[unknown].start);
  return residuals;
}

Iterate Misfit::at(const Vector& x) { return {x, residuals_for(values_at(x))}; }

Matrix Misfit::slopes_at(const Vector& x) {
  const Vector rates = rates_at(x);
  const Vector steps = (x.array() + difference_step <= bounds_.upper.array())
                           .select(difference_step * rates, -difference_step * rates);
  Matrix slopes = Matrix::Zero(readings_ + length(priors_), x.size());
  long row = 0;
  for (Replay& replay : replays_) {
    const long count = replay.measured().size();
    slopes.middleRows(std::exchange(row, row + count), count) =
        replay.weights().asDiagonal() * replay.slopes(values_at(x), steps);
  }
  for (const auto& [unknown, weight] : priors_) slopes(row++, unknown) = weight;
  return slopes * rates.asDiagonal();
}

LeastSquares Misfit::least_squares(double last_step) {
  LeastSquares problem{bounds_,
                       [this](const Vector& x) -> std::optional<Vector> {
                         try {
                           return at(x).residuals;
                         } catch (const InputError& error) {
                           refusal_ = error.without_remedy();
                           return std::nullopt;
                         }
                       },
                       [this](const Vector& x) { return slopes_at(x); }};
  problem.last_step = last_step;
  return problem;
}

}  // namespace orcon::control
