#pragma once

#include "ocp/heat_surrogate.h"

namespace orcon::ocp {

/// For a body that does not vary, by the modes of a Krylov space.
class ModalSurrogate final : public HeatSurrogate {
 public:
  /// Reduces the model.
  ModalSurrogate(Plant& plant, HeatTask task);

  [[nodiscard]] bool needs_nearest() const override { return separator_ && !simulation_; }
  [[nodiscard]] Candidate simulate(Candidate predicted) override;
  [[nodiscard]] bool update(const Candidate& simulated, int round) override;
  void estimate_time_error(Course& course) override;

 private:
  [[nodiscard]] Instance grids_for(const ControlProgram& own, Use use) const override;
  [[nodiscard]] bool is_rough() const override { return !projection_.is_accurate; }
  [[nodiscard]] Projection reduce(const std::function<Projection(Reduction&)>& choose) const;
  [[nodiscard]] Projection with_converged_substeps() const;
  [[nodiscard]] Projection inherited_for(const Matrix& controls) const;
  void adopt(Projection projection);
  /// Grows the model for these controls; false if it stays as it is.
  bool fit(const Matrix& controls, double tolerance, int least_size);
  /// Makes the rows with sensors true for all controls, as a verdict needs; false if they are.
  bool fit_to_all_controls();

  Projection projection_;
  /// The last program that the solvers got, since its bound needs the same Hessian.
  mutable ControlProgram formulated_;
  mutable std::shared_ptr<const Formulation> formulation_;
  /// The full model's last run, which serves again for the same controls.
  std::shared_ptr<const RecordedSimulation> simulation_;
  Matrix simulated_controls_;
};

}  // namespace orcon::ocp
