#pragma once

#include "model/simulation/full_model.h"
#include "model/simulation/stage_solver.h"

namespace orcon::model {

/// The equation about the model's initial state, at the start of its horizon and under given
/// controls, whether the body varies or not. Its vectors are whole states. All ranks call each
/// function together. It refers to the model.
class TangentBody {
 public:
  TangentBody(FullModel& model, Vector controls);
  TangentBody(const TangentBody&) = delete;
  TangentBody& operator=(const TangentBody&) = delete;

  /// 1 for each entry that the equation governs.
  [[nodiscard]] const Vector& is_free() const;
  /// The heat flow into each entry at that state, with the data that the model has now.
  [[nodiscard]] Vector inflow(const Vector& state) const;
  /// What a change stores, and by how much it and one of the controls change the inflow.
  [[nodiscard]] Vector stored(const Vector& change) const;
  [[nodiscard]] Vector inflow_change(const Vector& change, const Vector& controls) const;
  /// The change of the free entries that an implicit step of this length makes of some heat.
  [[nodiscard]] Vector after(double step, const Vector& heat);

 private:
  FullModel& model_;
  Vector controls_;
  /// For a body that varies.
  std::optional<Balance> balance_;
  std::optional<StageSolver> solver_;
};

}  // namespace orcon::model
