#pragma once

#include "output/heat_description.h"

namespace orcon {

/// Adds the prices, the start costs and the penalties to the quadratic objective of the full and
/// the reduced model. A check brings the schedule and its sensors. It refers to the settings.
class HeatCosts {
 public:
  explicit HeatCosts(const HeatSettings& settings);

  [[nodiscard]] double objective(const Simulation& run, const RuleCheck& check) const;
  /// The size that an error of the objective is measured against.
  [[nodiscard]] double error_scale(const ModalModel& model, const RuleCheck& check) const;

  /// Sets the parts of an objective in the findings. Those that depend on temperatures are scaled
  /// to it. They are the findings' simulation's, and only without one is the model needed.
  void split(double whole, const RuleCheck& check, const ModalModel* model,
             HeatFindings& findings) const;

 private:
  /// For each control.
  [[nodiscard]] Vector prices(const RuleCheck& check) const {
    return price_weights_.cwiseProduct(check.controls()).rowwise().sum();
  }
  [[nodiscard]] Vector start_costs(const RuleCheck& check) const;

  const HeatSettings& settings_;
  Matrix price_weights_;
};

}  // namespace orcon
