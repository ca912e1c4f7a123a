#include "model/loop_state.h"

#include "model/time/schedule.h"

namespace orcon::model {
namespace {

/// For each of the new names, its place among the old ones after `first`, or -1.
std::vector<int> places_of(const std::vector<std::string>& names,
                           const std::vector<std::string>& old, int first = 0) {
  std::map<std::string, int> known;
  for (int k = 0; k < length(old); ++k) known.emplace(old[k], first + k);
  std::vector<int> places;
  places.reserve(names.size());
  for (const std::string& name : names) places.push_back(known.count(name) > 0 ? known[name] : -1);
  return places;
}

/// Those rows, with the one of `fresh` for each -1.
Matrix picked_rows(const Matrix& old, const std::vector<int>& rows, const Vector& fresh) {
  Matrix picked(length(rows), old.cols());
  for (int k = 0; k < length(rows); ++k) {
    if (rows[k] < 0) {
      picked.row(k).setConstant(fresh[k]);
    } else {
      picked.row(k) = old.row(rows[k]);
    }
  }
  return picked;
}

}  // namespace

LoopState LoopState::first_of(const Scenario& read) {
  LoopState first;
  for (const Control& control : read.controls) first.controls.push_back(control.name);
  for (const Sensor& sensor : read.sensors) first.sensors.push_back(sensor.name.value);
  first.held_for.resize(length(read.controls));
  first.past.earlier.setZero(length(read.controls) + length(read.sensors));
  for (int k = 0; k < length(read.controls); ++k) {
    first.held_for[k] = read.controls[k].switching.held_for;
    first.past.earlier[k] = read.controls[k].switching.before;
  }
  first.offsets = first.belief.surprises = Vector::Zero(length(read.sensors));
  first.lowest.setConstant(length(read.sensors), infinity);
  first.highest = -first.lowest;
  return first;
}

LoopState LoopState::matched_to(const Scenario& read) const {
  const LoopState first = first_of(read);
  LoopState next = *this;
  next.controls = first.controls;
  next.sensors = first.sensors;
  const std::vector<int> of_controls = places_of(first.controls, controls);
  const std::vector<int> of_sensors = places_of(first.sensors, sensors);
  for (const auto member : {&LoopState::offsets, &LoopState::lowest, &LoopState::highest})
    next.*member = picked_rows(this->*member, of_sensors, first.*member);
  next.belief.surprises = picked_rows(belief.surprises, of_sensors, first.belief.surprises);
  if (const Matrix& spread = belief.spread; spread.rows() > 0) {
    const int unknowns = length(belief.unknowns);
    const long quantities = spread.rows() - length(sensors) - unknowns;
    next.belief.spread.resize(quantities + length(of_sensors) + unknowns, spread.cols());
    next.belief.spread << spread.topRows(quantities),
        picked_rows(spread.middleRows(quantities, length(sensors)), of_sensors, first.offsets),
        spread.bottomRows(unknowns);
  }
  if (plan.size() > 0) next.plan = picked_rows(plan, of_controls, first.past.earlier);
  if (past.is_empty()) {
    next.past = first.past;
    next.held_for = first.held_for;
    return next;
  }
  std::vector<int> of_signals = of_controls;
  for (const int place : places_of(first.sensors, sensors, length(controls)))
    of_signals.push_back(place);
  next.past.starts = picked_rows(past.starts, of_signals, first.past.earlier);
  next.past.ends = picked_rows(past.ends, of_signals, first.past.earlier);
  next.past.earlier = picked_rows(past.earlier, of_signals, first.past.earlier);
  next.held_for = picked_rows(held_for, of_controls, first.held_for);
  return next;
}

Scenario LoopState::horizon_of(const Scenario& read) const {
  Scenario horizon = tables.empty() ? read : read.substituted({{}, tables});
  horizon.time.start = time;
  if (temperatures.size() > 0) horizon.initial_state = InitialState::given;
  for (int k = 0; k < length(horizon.sensors); ++k) {
    horizon.sensors[k].offset = offsets[k];
    horizon.sensors[k].range_so_far = std::max(highest[k] - lowest[k], 0.0);
  }
  if (past.is_empty()) return horizon;
  horizon.past = past;
  for (int k = 0; k < length(horizon.controls); ++k) {
    Switching& switching = horizon.controls[k].switching;
    switching.before = past.ends(k, past.steps() - 1);
    switching.held_for = held_for[k];
    switching.knows_before = true;
  }
  return horizon;
}

Matrix LoopState::plan_on(const Scenario& horizon) const {
  if (plan.size() == 0) return {};
  const TimeGrid own = TimeGrid::through(plan_times);
  const Matrix ends = step_ends(horizon.controls, plan);
  Matrix ahead(plan.rows(), horizon.time.nodes());
  for (int node = 0; node < ahead.cols(); ++node) {
    const double position = own.position(horizon.time.time(node)) + time_rounding;
    const int step = std::clamp(static_cast<int>(position), 0, own.steps);
    const double share = position - step > 2 * time_rounding ? position - step - time_rounding : 0;
    ahead.col(node) = plan.col(step);
    if (step < own.steps) ahead.col(node) += share * (ends.col(step) - plan.col(step));
  }
  return with_held_ends(horizon.controls, ahead);
}

}  // namespace orcon::model
