#pragma once

#include <functional>
#include <memory>
#include <string>

#include "heat/fem/time_stepping.h"

namespace orcon {

/// Hears of each unit of a long task, on all ranks. It may throw to end the task.
using ProgressCallback = std::function<void(const std::string& task, int done, int total)>;

/// Sees the state and the desired state at a time node.
using StateObserver = std::function<void(int node, const Vector& state, const Vector& desired)>;

/// The finite-element model in time. Apart from a small target, it keeps only the current state.
class FullModel {
 public:
  /// It refers to the settings.
  FullModel(FiniteElementModel space, const HeatSettings& settings, ProgressCallback progress);

  [[nodiscard]] const FiniteElementModel& space() const { return space_; }
  [[nodiscard]] const HeatSettings& settings() const { return settings_; }
  [[nodiscard]] const ProgressCallback& progress() const { return progress_; }
  [[nodiscard]] double solver_tolerance() const;

  /// The solver of a time step, which is set up once.
  [[nodiscard]] const ShiftedSolver& step_solver();

  /// Evaluates the fields at a sample of the vertices, so that a bad formula shows early.
  void check_fields() const;

  /// The target is what the controls are to produce: the desired state minus the free response.
  /// This is each of the vectors' observed product with it, in a column for each node.
  [[nodiscard]] Matrix project_target(const Eigen::Ref<const Matrix>& vectors);
  /// Squared, and known after `project_target`.
  [[nodiscard]] double target_norm() const { return target_norm_; }
  /// Whether the target is small enough to keep. Otherwise each use costs a simulation.
  [[nodiscard]] bool keeps_target() const;

  /// The objective for the controls. `observer` may be empty.
  [[nodiscard]] double simulate(const Matrix& controls, const StateObserver& observer);

 private:
  [[nodiscard]] Vector sample(const Field& field, int node) const;
  [[nodiscard]] FreeResponse free_response();

  FiniteElementModel space_;
  const HeatSettings& settings_;
  ProgressCallback progress_;
  std::unique_ptr<ShiftedSolver> step_solver_;
  Matrix target_;
  double target_norm_ = 0;
};

}  // namespace orcon
