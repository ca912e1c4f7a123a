#pragma once

#include <memory>

#include "model/simulation/sensor_baseline.h"
#include "ocp/program/program_rows.h"
#include "ocp/rules/cuts.h"
#include "reduce/plant.h"

namespace orcon::ocp {

/// Makes the reduced model's rows with sensors agree with the full model. It finds the cuts that
/// schedules break at any vertex, and sets their offsets so that they are exact for the schedule
/// that was simulated last. All ranks call each function together. It refers to the plant.
class Separator {
 public:
  /// The reduction must have begun.
  Separator(Plant& plant, std::shared_ptr<const GridConstraints> constraints);

  /// The same constraints with other margins.
  void hold_to(std::shared_ptr<const GridConstraints> constraints) {
    constraints_ = std::move(constraints);
  }

  /// Adds cuts at the spots that each control alone would make hottest and coldest.
  void seed(const ModalModel& model, const Vector& control_units);
  /// Adds cuts for what a schedule breaks, and drops idle ones; false if there are no new ones.
  bool add_cuts(const ModalModel& model, const Matrix& controls);
  /// A simulation that is given this must be followed by `note_simulation`.
  [[nodiscard]] SensorBaseline* baseline() { return baseline_.get(); }
  void note_simulation(const Matrix& controls);

  [[nodiscard]] SensorHistory predict(const ModalModel& model, const Matrix& controls) const;
  [[nodiscard]] std::shared_ptr<const SensorModel> model_for(const ModalModel& model) const;

 private:
  [[nodiscard]] SensorHistory shifted(const Matrix& coordinates) const;

  Plant& plant_;
  /// Null on a rank without a part of the mesh.
  std::unique_ptr<SensorBaseline> baseline_;
  std::shared_ptr<const GridConstraints> constraints_;
  Cuts cuts_;
  /// Those of the baseline.
  Matrix controls_;
  std::vector<double> positions_;
};

}  // namespace orcon::ocp
