#pragma once
#include "ocp/course.h"

namespace orcon::ocp {

/// With the controls' own cost, they add up to the objective.
struct ObjectiveParts {
  TrackingCost tracking;
  /// For each control.
  Vector prices;
  Vector start_costs;
  /// For each penalty.
  Vector penalties;
};

/// Adds the prices, the start costs and the penalties to the quadratic objective of the full and
/// the reduced model. A check brings the schedule and its sensors. It refers to the scenario.
class HeatCosts {
 public:
  explicit HeatCosts(const Scenario& scenario);

  [[nodiscard]] double objective(const Simulation& run, const RuleCheck& check) const;
  /// The size that an error of the objective is measured against.
  [[nodiscard]] double error_scale(const ReducedModel& model, const RuleCheck& check) const;

  /// For each control that is a duration, the slope of all costs but those of tracking, while the
  /// other controls and the readings stay.
  [[nodiscard]] Vector duration_slopes(const RuleCheck& check) const;

  /// The parts that depend on temperatures are scaled to the whole.
  [[nodiscard]] ObjectiveParts split(double whole, const Course& course) const;

  /// For each control.
  [[nodiscard]] Vector prices_of(const Matrix& schedule) const;

 private:
  [[nodiscard]] Vector start_costs(const RuleCheck& check) const;

  const Scenario& scenario_;
  Matrix price_weights_;
};

}  // namespace orcon::ocp
