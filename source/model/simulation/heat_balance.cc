#include "model/simulation/heat_balance.h"

namespace orcon::model {

HeatLedger::HeatLedger(const FiniteElementModel& model, const TimeSamples& samples)
    : model_(model),
      samples_(samples),
      state_(Vector::Zero(length(model.points))),
      controls_(Vector::Zero(model.drive.cols())) {
  const auto steady_integral = [&](DataTerm::Kind kind) -> Vector {
    return model.has(kind, true) ? state_
                                 : samples.grid().duration * model.data_at(kind, samples.time(0));
  };
  inflow_ = steady_integral(DataTerm::Kind::inflow);
  ambient_ = steady_integral(DataTerm::Kind::ambient);
}

void HeatLedger::add(int sample, const Vector& state, const Vector& controls) {
  using Kind = DataTerm::Kind;
  constexpr double share = TimeSamples::inner_share;
  const double weight = samples_.duration(samples_.piece_of(sample)) *
                        (samples_.ends_piece(sample) ? share : 1 - share);
  const double time = samples_.time(sample);
  state_ += weight * state;
  controls_ += weight * controls;
  if (model_.has(Kind::inflow, true)) inflow_ += weight * model_.data_at(Kind::inflow, time);
  if (model_.has(Kind::ambient, true)) ambient_ += weight * model_.data_at(Kind::ambient, time);
}

HeatBalance HeatLedger::balance(const Vector& last_state) const {
  const MpiTeam& team = model_.team;
  const Vector stored = model_.mass * (last_state - model_.initial_state);
  // Conduction and contacts only move heat, so the sum of this is what convection takes.
  const Vector outflow = model_.stiffness * state_;
  const Vector lifted = model_.lifts * controls_(model_.lifted);
  const Vector supplied = model_.drive * controls_ + model_.stiffness * lifted + inflow_ + ambient_;
  const Vector left_at_fixed = (supplied - stored - outflow).array() * (1 - model_.is_free.array());
  return {model_.inflow_per_unit.dot(controls_), team.sum(inflow_.sum()), team.sum(stored.sum()),
          team.sum(outflow.sum() - ambient_.sum() + left_at_fixed.sum()) -
              model_.ambient_per_unit.dot(controls_)};
}

}  // namespace orcon::model
