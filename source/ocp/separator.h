#pragma once

#include <memory>

#include "model/thermal_model.h"

namespace orcon {

/// Makes the reduced model's rows with sensors agree with the full model. It finds the cuts that
/// schedules break at any vertex, and sets their offsets so that they are exact for the schedule
/// that was simulated last. All ranks call each function together. It refers to its arguments.
class LimitKeeper {
 public:
  /// The reduction must have begun.
  LimitKeeper(HeatControl& heat, const GridConstraints& constraints);

  /// Adds cuts at the spots that each control alone would make hottest and coldest.
  void seed(const ModalModel& model, const Vector& control_units);
  /// Adds cuts for what a schedule breaks, and drops idle ones; false if there are no new ones.
  bool tighten(const ModalModel& model, const Matrix& controls, const SensorHistory& prediction);
  /// To be called after each simulation.
  void note_simulation(const Matrix& controls);
  [[nodiscard]] bool has_simulation() const { return has_simulation_; }

  [[nodiscard]] SensorHistory predict(const ModalModel& model, const Matrix& controls);
  [[nodiscard]] std::shared_ptr<const SensorModel> model_for(const ModalModel& model);

 private:
  HeatControl& heat_;
  const GridConstraints& constraints_;
  Cuts cuts_;
  /// Those of the baseline.
  Matrix controls_;
  std::vector<double> positions_;
  bool has_simulation_ = false;
};

}  // namespace orcon
