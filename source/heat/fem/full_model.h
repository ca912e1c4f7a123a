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

/// The finite-element model in time. No function keeps more than the current state.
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

  /// Calls `use` with the observed mass matrix times what the controls are to produce at each
  /// node: the desired state minus the free response. Returns that target's squared norm.
  double stream_target(const Field& desired_state,
                       const std::function<void(int node, const Vector&)>& use);

  /// The objective for the controls. `observer` may be empty.
  [[nodiscard]] double simulate(const Matrix& controls, const StateObserver& observer);

 private:
  [[nodiscard]] Vector sample(const Field& field, int node) const;
  [[nodiscard]] FreeResponse free_response();

  FiniteElementModel space_;
  const HeatSettings& settings_;
  ProgressCallback progress_;
  std::unique_ptr<ShiftedSolver> step_solver_;
};

}  // namespace orcon
