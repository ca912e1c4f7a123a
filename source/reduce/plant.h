#pragma once

#include "model/thermal_model.h"
#include "reduce/krylov.h"

namespace orcon::reduce {

/// A thermal model with the basis that has grown for it. Both outlast a run. All ranks call each
/// function together.
class Plant {
 public:
  Plant(std::shared_ptr<const Scenario> scenario, const MpiTeam& team, HeatMonitor monitor,
        ThermalModel::Purpose purpose)
      : model(std::move(scenario), team, std::move(monitor), purpose) {}

  /// As in FullModel. The mesh, the factors and the basis are kept.
  void restart(std::shared_ptr<const Scenario> scenario, const Vector& state);
  /// The model that a function of the reduction returns, which is the same on all ranks.
  [[nodiscard]] Projection reduce(
      const std::function<Projection(Reduction&)>& choose = &Reduction::for_all_controls);
  /// As in Reduction.
  [[nodiscard]] double time_error(const Matrix& controls, int size);
  /// Only on the ranks that hold a part of the mesh.
  [[nodiscard]] Reduction& reduction();

  ThermalModel model;

 private:
  std::unique_ptr<Reduction> reduction_;
};

}  // namespace orcon::reduce
