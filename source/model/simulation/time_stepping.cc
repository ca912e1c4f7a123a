#include "model/simulation/time_stepping.h"

#include <utility>

#include "model/time/schedule.h"

namespace orcon::model {

Trajectory::Trajectory(FullModel& model, const TimeSamples& samples, Matrix controls, bool has_data)
    : model_(model),
      space_(model.space()),
      samples_(samples),
      controls_(controls.isZero(0) ? Matrix() : std::move(controls)),
      has_data_(has_data),
      inner_(Vector::Zero(length(space_.points))) {
  using Kind = DataTerm::Kind;
  data_ = {inner_, inner_};
  if (!has_data) return;
  const double time = samples.time(0);
  data_ = {space_.data_at(Kind::inflow, time) + space_.data_at(Kind::ambient, time),
           space_.data_at(Kind::fixed, time)};
  inner_ = space_.start;
}

Vector Trajectory::state() const {
  if (space_.lifted.empty() || controls_.size() == 0) return inner_;
  return inner_ + space_.lifts * controls_(space_.lifted, sample_);
}

const Trajectory::Forcing& Trajectory::data_at(double time) {
  using Kind = DataTerm::Kind;
  if (!has_data_) return data_;
  if (space_.has(Kind::inflow, true) || space_.has(Kind::ambient, true))
    data_.load = space_.data_at(Kind::inflow, time) + space_.data_at(Kind::ambient, time);
  if (space_.has(Kind::fixed, true)) data_.fixed_values = space_.data_at(Kind::fixed, time);
  return data_;
}

Vector Trajectory::step_from(const Vector& base, const Forcing& forcing, double shift) {
  Vector next = base;
  Vector residual = forcing.load;
  if (has_data_ && space_.has(DataTerm::Kind::fixed, true)) {
    const Vector lift = (forcing.fixed_values - base).array() * (1 - space_.is_free.array());
    residual -= shift * (space_.mass * lift);
    next += lift;
  }
  // The errors of thousands of substeps must add up to little of the tolerance.
  constexpr double share_of_tolerance = 1e-4;
  const double tolerance =
      samples_.are_nodes() ? model_.solver_tolerance()
                           : std::max(share_of_tolerance * model_.scenario().time_tolerance, 1e-13);
  return next + model_.change_of(next, residual, shift, tolerance);
}

void Trajectory::take_node_step() {
  const TimeGrid& grid = samples_.grid();
  const double shift = 2 / grid.step(sample_ - 1);
  const double time = grid.time(sample_);
  if (has_data_ && sample_ <= 2) {
    for (const double end : {time - grid.step(sample_ - 1) / 2, time})
      inner_ = step_from(inner_, data_at(end), shift);
    return;
  }
  Forcing middle = data_;
  middle.load = (middle.load + data_at(time).load) / 2;
  middle.fixed_values = (middle.fixed_values + data_.fixed_values) / 2;
  if (controls_.size() > 0) {
    const Matrix ends = step_ends(model_.scenario().controls, controls_.middleCols(sample_ - 1, 2));
    middle.load += space_.drive * (controls_.col(sample_ - 1) + ends) / 2;
  }
  inner_ = 2 * step_from(inner_, middle, shift) - inner_;
}

void Trajectory::take_stage() {
  constexpr double share = TimeSamples::inner_share;
  Forcing forcing = data_at(samples_.time(sample_));
  if (controls_.size() > 0) forcing.load += space_.drive * controls_.col(sample_);
  const double shift = 1 / (share * samples_.duration(samples_.piece_of(sample_)));
  const bool ends_piece = samples_.ends_piece(sample_);
  if (!ends_piece) piece_start_ = inner_;
  inner_ = step_from(stage_history(piece_start_, inner_, ends_piece), forcing, shift);
}

void Trajectory::advance() {
  ++sample_;
  if (controls_.size() == 0 && (!has_data_ || space_.is_at_rest)) return;
  samples_.are_nodes() ? take_node_step() : take_stage();
}

const Vector& ObservedNorm::add(const Vector& state) {
  const bool ends_piece = samples_.ends_piece(sample_);
  const double mixed = ends_piece ? state.dot(weighted_) : 0;
  weighted_ = model_.observed_mass * state;
  const double earlier = std::exchange(last_square_, state.dot(weighted_));
  if (ends_piece) integral_ += samples_.square_integral(sample_, earlier, mixed, last_square_);
  ++sample_;
  return weighted_;
}

}  // namespace orcon::model
