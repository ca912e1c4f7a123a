#include "model/simulation/heat_balance.h"

namespace orcon::model {

HeatLedger::HeatLedger(const FiniteElementModel& model, const TimeSamples& samples)
    : model_(model),
      samples_(samples),
      state_(Vector::Zero(length(model.points))),
      controls_(Vector::Zero(model.drive.cols())),
      from_surroundings_(Vector::Zero(length(model.driven_faces))) {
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
  if (sample == 0 && !samples_.are_nodes()) return;
  const double weight = samples_.are_nodes()
                            ? samples_.grid().around(sample)
                            : samples_.duration(samples_.piece_of(sample)) *
                                  (samples_.ends_piece(sample) ? share : 1 - share);
  const double time = samples_.time(sample);
  state_ += weight * state;
  controls_ += weight * controls;
  if (model_.has(Kind::inflow, true)) inflow_ += weight * model_.data_at(Kind::inflow, time);
  if (model_.has(Kind::ambient, true)) ambient_ += weight * model_.data_at(Kind::ambient, time);
  for (int k = 0; k < length(model_.driven_faces); ++k) {
    const DrivenFaces& faces = model_.driven_faces[k];
    if (faces.ambient < 0) continue;
    const Field& field = model_.data[faces.ambient].field;
    const double everywhere = field.depends_on_place() ? 0 : field.unchecked({}, time);
    for (const auto& [row, conductance] : faces.weights)
      from_surroundings_[k] +=
          weight * conductance *
          (field.depends_on_place() ? field.unchecked(model_.points[row], time) : everywhere);
  }
}

Vector HeatLedger::left_at_fixed(const Vector& last_state) const {
  const Vector stored = model_.mass * (last_state - model_.initial_state);
  const Vector lifted = model_.lifts * controls_(model_.lifted);
  const Vector supplied = model_.drive * controls_ + inflow_ + ambient_;
  return (supplied - stored - model_.stiffness * (state_ - lifted)).array() *
         (1 - model_.is_free.array());
}

HeatBalance HeatLedger::balance(const Vector& last_state) const {
  const MpiTeam& team = model_.team;
  const Vector stored = model_.mass * (last_state - model_.initial_state);
  // Conduction and contacts only move heat, so the sum of this is what convection takes.
  const Vector outflow = model_.stiffness * state_;
  return {model_.inflow_per_unit.dot(controls_), team.sum(inflow_.sum()), team.sum(stored.sum()),
          team.sum(outflow.sum() - ambient_.sum() + left_at_fixed(last_state).sum()) -
              model_.ambient_per_unit.dot(controls_)};
}

Vector HeatLedger::through_driven_faces(const Vector& last_state) const {
  Vector heat = Vector::Zero(controls_.size());
  if (model_.driven_faces.empty()) return heat;
  const Vector left = left_at_fixed(last_state);
  for (int k = 0; k < length(model_.driven_faces); ++k) {
    const DrivenFaces& faces = model_.driven_faces[k];
    double own = from_surroundings_[k] + to_vector(faces.inflows).dot(controls_(faces.controls));
    for (const auto& [row, weight] : faces.weights)
      own -= weight * (faces.are_fixed ? left : state_)[row];
    heat(faces.controls).array() += own;
  }
  return model_.team.sum(heat);
}

}  // namespace orcon::model
