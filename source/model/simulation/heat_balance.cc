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

double HeatLedger::weight_of(int sample) const {
  constexpr double share = TimeSamples::inner_share;
  if (samples_.are_nodes()) return samples_.grid().around(sample);
  if (sample == 0) return 0;
  return samples_.duration(samples_.piece_of(sample)) *
         (samples_.ends_piece(sample) ? share : 1 - share);
}

void HeatLedger::add_varying(int sample, const Balance& balance, const Vector& stored,
                             const Vector& controls) {
  const std::vector<VaryingTerm>& terms = model_.varying_terms;
  last_stored_ = stored.head(state_.size());
  if (sample == 0) {
    first_stored_ = last_stored_;
    gained_.setZero(state_.size());
    of_terms_.setZero(length(terms));
    peak_powers_.setZero(controls.size());
  } else {
    gained_ += weight_of(sample) * balance.inflow().head(state_.size());
    of_terms_ += weight_of(sample) * balance.term_inflows();
  }
  Vector powers = Vector::Zero(controls.size());
  for (int k = 0; k < length(terms); ++k) {
    if (terms[k].account == VaryingTerm::Account::heater)
      powers[terms[k].controls[0]] += balance.term_inflows()[k];
  }
  powers = model_.team.sum(powers) + model_.inflow_per_unit.cwiseProduct(controls);
  peak_powers_ = (powers.array().abs() > peak_powers_.array().abs()).select(powers, peak_powers_);
}

double HeatLedger::sum_of(VaryingTerm::Account account) const {
  double sum = 0;
  for (int k = 0; k < length(of_terms_); ++k)
    sum += model_.varying_terms[k].account == account ? of_terms_[k] : 0;
  return sum;
}

Vector HeatLedger::stored(const Vector& last_state) const {
  if (gained_.size() > 0) return last_stored_ - first_stored_;
  return model_.mass * (last_state - model_.initial_state);
}

void HeatLedger::add(int sample, const Vector& state, const Vector& controls) {
  using Kind = DataTerm::Kind;
  if (sample == 0 && !samples_.are_nodes()) return;
  const double weight = weight_of(sample);
  const double time = samples_.time(sample);
  state_ += weight * state.head(state_.size());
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
  const Vector lifted = model_.lifts * controls_(model_.lifted);
  const Vector gained = gained_.size() > 0 ? gained_
                                           : model_.drive * controls_ + inflow_ + ambient_ -
                                                 model_.stiffness * (state_ - lifted);
  return (gained - stored(last_state)).array() * (1 - model_.is_free.array());
}

HeatBalance HeatLedger::balance(const Vector& last_state) const {
  using Account = VaryingTerm::Account;
  const MpiTeam& team = model_.team;
  // Conduction, contacts and links only move heat, so the sum of this is what leaves.
  const Vector outflow = model_.stiffness * state_;
  return {model_.inflow_per_unit.dot(controls_) + team.sum(sum_of(Account::heater)),
          team.sum(inflow_.sum() + sum_of(Account::source)), team.sum(stored(last_state).sum()),
          team.sum(outflow.sum() - ambient_.sum() + left_at_fixed(last_state).sum() -
                   sum_of(Account::surroundings)) -
              model_.ambient_per_unit.dot(controls_)};
}

Vector HeatLedger::from_nodes() const {
  const SparseMatrix& faces = model_.stiffness.to_nodes;
  const Vector nodes = model_.stiffness.at_nodes(state_);
  Vector heat = Vector::Zero(nodes.size());
  for (int node = 0; node < length(nodes); ++node) {
    for (SparseMatrix::InnerIterator entry(faces, node); entry; ++entry)
      heat[node] += entry.value() * (state_[entry.index()] - nodes[node]);
  }
  for (int k = 0; k < length(of_terms_); ++k) {
    if (const int node = model_.varying_terms[k].paying_node; node >= 0) heat[node] += of_terms_[k];
  }
  return model_.team.sum(heat);
}

Vector HeatLedger::by_control(const Vector& last_state) const {
  Vector heat = Vector::Zero(controls_.size());
  for (int k = 0; k < length(of_terms_); ++k)
    heat(model_.varying_terms[k].controls).array() += of_terms_[k];
  const Vector left = model_.driven_faces.empty() ? Vector() : left_at_fixed(last_state);
  for (int k = 0; k < length(model_.driven_faces); ++k) {
    const DrivenFaces& faces = model_.driven_faces[k];
    double own = from_surroundings_[k] + to_vector(faces.inflows).dot(controls_(faces.controls));
    for (const auto& [row, weight] : faces.weights)
      own -= weight * (faces.are_fixed ? left : state_)[row];
    heat(faces.controls).array() += own;
  }
  return model_.team.sum(heat) + model_.inflow_per_unit.cwiseProduct(controls_);
}

}  // namespace orcon::model
