#pragma once

#include <memory>

#include "model/thermal_model.h"
#include "ocp/program/program_rows.h"
#include "ocp/rules/cuts.h"

namespace orcon::ocp {

/// Makes the reduced model's rows with sensors agree with the full model. It finds the cuts that
/// schedules break at any vertex, and sets their offsets so that they are exact for the schedule
/// that was simulated last. All ranks call each function together. It refers to the model.
class Separator {
 public:
  /// Gives so many vectors of the reduced model's basis, on the ranks that hold the mesh.
  using Basis = std::function<Eigen::Ref<const Matrix>(int)>;

  /// It needs a simulation before it can predict.
  Separator(ThermalModel& full, Basis basis, std::shared_ptr<const GridConstraints> constraints);

  /// The same constraints with other margins.
  void hold_to(std::shared_ptr<const GridConstraints> constraints) {
    constraints_ = std::move(constraints);
  }

  /// Adds cuts at the spots that each control alone would make hottest and coldest.
  void seed(const ReducedModel& model, const Vector& control_units);
  /// Adds cuts for what a schedule breaks, and drops idle ones; false if there are no new ones.
  bool add_cuts(const ReducedModel& model, const Matrix& controls);
  /// Whoever fills this must then call `note_simulation`.
  [[nodiscard]] SensorBaseline* baseline() { return baseline_.get(); }
  void note_simulation(const Matrix& controls);

  /// A peak moves through its step as the durations change, which linear rows beside it would take
  /// for a rise. So the baseline's own peaks alone get cuts there.
  void follow_peaks();

  [[nodiscard]] SensorHistory predict(const ReducedModel& model, const Matrix& controls) const;
  [[nodiscard]] std::shared_ptr<const SensorModel> model_for(const ReducedModel& model) const;

 private:
  [[nodiscard]] SensorHistory shifted(const Matrix& coordinates) const;

  ThermalModel& full_;
  Basis basis_;
  /// Null on a rank without a part of the mesh.
  std::unique_ptr<SensorBaseline> baseline_;
  std::shared_ptr<const GridConstraints> constraints_;
  Cuts cuts_;
  /// Those of the baseline.
  Matrix controls_;
  std::vector<double> positions_;
};

}  // namespace orcon::ocp
