#pragma once

#include "model/fit_problem.h"
#include "model/loop_state.h"
#include "model/thermal_model.h"

namespace orcon::control {

/// The model of a loop, on one rank, with the horizon at hand.
struct ModelAt {
  ThermalModel& model;
  std::shared_ptr<const Scenario> horizon;
};

/// What the readings have made of a state.
struct Estimate {
  /// With an entry for each unknown.
  Vector values;
  Vector value_deviations;
  /// With one for each sensor.
  Vector readings;
  Vector reading_deviations;
  /// The sensors whose readings were not believed.
  std::vector<int> rejected;
  std::vector<std::string> warnings;
};

/// An extended Kalman filter on the whole state and the unknowns. Its covariance has a low rank,
/// and moves by differences of simulations, so any body will do. It restarts the models, and refers
/// to its arguments.
class Filter {
 public:
  /// The unknowns start at the values that `own` has. `variant` builds the model for others.
  Filter(const std::vector<Unknown>& unknowns, ModelAt own,
         std::function<ModelAt(const Vector&)> variant)
      : unknowns_(unknowns), own_(std::move(own)), variant_(std::move(variant)) {}

  /// The state's belief after the first steps of a schedule.
  [[nodiscard]] Belief predict(const LoopState& state, const Matrix& schedule,
                               const TimeSamples& samples, int steps) const;
  /// Corrects the temperatures and the belief by the readings of some sensors. The unknowns are
  /// left to the caller.
  [[nodiscard]] Estimate correct(LoopState& state, const std::map<int, double>& readings) const;

 private:
  /// A function of a model and of the state that it starts from.
  using Outlook = std::function<Vector(const ModelAt&, const Vector&)>;

  [[nodiscard]] long quantities() const {
    return own_.model.full_model()->space().layout.first_flow();
  }
  [[nodiscard]] long first_unknown() const { return quantities() + length(own_.horizon->sensors); }
  /// With rows for just these unknowns, of which the new ones get their first deviations.
  [[nodiscard]] Matrix spread_of(const LoopState& state) const;
  [[nodiscard]] Vector slope_by(int unknown, double deviation, const Outlook& outlook,
                                const Vector& start, const Vector& base) const;
  /// What the unknowns may drift by in this time.
  [[nodiscard]] Matrix drifts_in(double duration) const;
  /// Errors of the model that no unknown stands for: one of all temperatures alike, and one around
  /// each sensor that was read. Each has the size 1.
  [[nodiscard]] Matrix blind_errors(const Vector& state,
                                    const std::map<int, double>& readings) const;
  [[nodiscard]] Matrix without_small_columns(const Matrix& spread) const;

  const std::vector<Unknown>& unknowns_;
  ModelAt own_;
  std::function<ModelAt(const Vector&)> variant_;
};

}  // namespace orcon::control
