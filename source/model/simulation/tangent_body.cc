#include "model/simulation/tangent_body.h"

namespace orcon::model {

TangentBody::TangentBody(FullModel& model, Vector controls)
    : model_(model), controls_(std::move(controls)) {
  if (model.varying() == nullptr) return;
  (void)balance_.emplace(*model.varying())
      .evaluate(model.space().initial_state, controls_, model.scenario().time.start,
                Balance::Slopes::by_controls_too);
  solver_.emplace(*balance_, model.varying()->is_free);
}

const Vector& TangentBody::is_free() const {
  return balance_ ? model_.varying()->is_free : model_.space().is_free;
}

Vector TangentBody::inflow(const Vector& state) const {
  const double time = model_.scenario().time.start;
  if (balance_) {
    Balance own(*model_.varying());
    (void)own.evaluate(state, controls_, time);
    return own.inflow();
  }
  return model_.space().data_at(DataTerm::Kind::inflow, time) +
         model_.space().data_at(DataTerm::Kind::ambient, time) + inflow_change(state, controls_);
}

Vector TangentBody::stored(const Vector& change) const {
  if (!balance_) return model_.space().mass * change;
  return balance_->stored_change(model_.varying()->extended_change(change, 0 * controls_));
}

Vector TangentBody::inflow_change(const Vector& change, const Vector& controls) const {
  if (balance_) return balance_->inflow_change(model_.varying()->extended_change(change, controls));
  const FiniteElementModel& space = model_.space();
  // The drive is that of a state without its lifts.
  return space.drive * controls -
         space.stiffness * Vector(change - space.lifts * controls(space.lifted));
}

Vector TangentBody::after(double step, const Vector& heat) {
  constexpr double accuracy = 1e-9;
  if (!solver_) return model_.solver(1 / step).solve(heat / step, accuracy);
  return solver_->solve(heat, solver_->weights_for(model_.space().initial_state, heat, step), step,
                        accuracy);
}

}  // namespace orcon::model
