#include "heat/fem/time_stepping.h"

#include <algorithm>
#include <utility>

namespace orcon {

ControlledResponse::ControlledResponse(const FiniteElementModel& model, const ShiftedSolver& solver,
                                       const Matrix& controls)
    : model_(model),
      solver_(solver),
      controls_(controls),
      state_(Vector::Zero(length(model.points))),
      last_change_(state_) {}

void ControlledResponse::advance() {
  const Vector load = model_.loads * (controls_.col(node_) + controls_.col(node_ + 1));
  last_change_ = solver_.solve(load - 2 * (model_.stiffness * state_), last_change_);
  state_ += last_change_;
  ++node_;
}

FreeResponse::FreeResponse(const FiniteElementModel& model,
                           std::function<const ShiftedSolver&()> solver,
                           const HeatSettings& settings)
    : model_(model),
      solver_(std::move(solver)),
      settings_(settings),
      is_zero_(
          settings.initial_state.is_zero() && settings.source.is_zero() &&
          std::all_of(settings.boundaries.begin(), settings.boundaries.end(),
                      [](const Boundary& boundary) { return boundary.temperature.is_zero(); })),
      data_(data_at(0)),
      last_change_(Vector::Zero(length(model.points))) {
  model.team.together([&] { state_ = settings.initial_state.at(model.points, 0); });
  state_ = state_.cwiseProduct(model.is_free) + data_.fixed_values;
}

FreeResponse::Data FreeResponse::data_at(double time) const {
  Data data{Vector::Zero(length(model_.points)), Vector::Zero(length(model_.points))};
  Vector source;
  model_.team.together([&] {
    if (!settings_.source.is_zero()) source = settings_.source.at(model_.points, time);
    for (const auto& [boundary, points, weights] : model_.boundaries) {
      (boundary->type == Boundary::Type::fixed ? data.fixed_values : data.load) +=
          weights * boundary->temperature.at(points, time);
    }
  });
  if (!settings_.source.is_zero()) data.load += model_.plain_mass * source;
  return data;
}

void FreeResponse::advance() {
  const TimeGrid& grid = settings_.time;
  const bool damped = ++node_ <= 2;
  if (is_zero_) return;
  if (damped) step_to(grid.time(node_) - grid.step() / 2, true);
  step_to(grid.time(node_), damped);
}

void FreeResponse::step_to(double time, bool damped) {
  const Data before = std::exchange(data_, data_at(time));
  const Vector lift = data_.fixed_values - before.fixed_values;
  Vector residual = data_.load - model_.stiffness * ((damped ? 1 : 2) * state_ + lift) -
                    (2 / settings_.time.step()) * (model_.mass * lift);
  if (!damped) residual += before.load;
  last_change_ = solver_().solve(residual, last_change_);
  state_ += last_change_ + lift;
}

const Vector& ObservedNorm::add(const Vector& state) {
  const double shared = started_ ? state.dot(weighted_) : 0;
  weighted_ = model_.observed_mass * state;
  const double square = state.dot(weighted_);
  if (started_) integral_ += settings_.time.step() / 3 * (last_square_ + shared + square);
  last_square_ = square;
  started_ = true;
  return weighted_;
}

double ObservedNorm::squared() const {
  return model_.team.sum(integral_ + settings_.weights.final_state * last_square_);
}

}  // namespace orcon
