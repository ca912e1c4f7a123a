#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "model/fem/linear_solver.h"
#include "model/fem/subspace.h"
#include "model/simulation/varying_equation.h"
#include "model/time/time_samples.h"

namespace orcon::model {

/// Hears of each unit of a long task, on all ranks. It may throw to end the task.
using ProgressCallback = std::function<void(const std::string& task, int done, int total)>;

/// The finite-element model with what steps through time need.
class FullModel {
 public:
  /// The data are searched for jumps in time at the `probes`.
  FullModel(FiniteElementModel space, std::shared_ptr<const Scenario> scenario,
            std::vector<Point> probes, ProgressCallback progress);

  FullModel(const FullModel&) = delete;
  FullModel& operator=(const FullModel&) = delete;

  [[nodiscard]] const FiniteElementModel& space() const { return space_; }
  [[nodiscard]] const Scenario& scenario() const { return *scenario_; }
  [[nodiscard]] const ProgressCallback& progress() const { return progress_; }
  [[nodiscard]] double solver_tolerance() const;
  /// Null unless the body varies.
  [[nodiscard]] const VaryingEquation* varying() const { return varying_ ? &*varying_ : nullptr; }

  /// Starts from these temperatures, in a scenario that differs in its time, its tables and what
  /// is no part of the body. All ranks call it together.
  void restart(std::shared_ptr<const Scenario> scenario, Vector state);

  /// The nodes, or the first substeps.
  [[nodiscard]] TimeSamples samples(Scheme scheme);
  /// The same with the durations of a schedule.
  [[nodiscard]] TimeSamples samples(Scheme scheme, const Matrix& schedule);

  /// It lasts until the next call.
  [[nodiscard]] const ShiftedSolver& solver(double shift);
  /// The change of `state` in a step through time: that solve for b = load - stiffness state. Steps
  /// have much in common, so multigrid only corrects what the span of the earlier changes leaves of
  /// the residual. All ranks call it together.
  [[nodiscard]] Vector change_of(const Vector& state, const Vector& load, double shift,
                                 double relative_tolerance);
  /// Begins that span with these vectors, unless it has some.
  void expect(const Eigen::Ref<const Matrix>& vectors);
  /// At this rank's vertices. All ranks call it together.
  [[nodiscard]] Vector values_of(const Field& field, double time) const;

  /// The last periodic start that was found, from which the next is sought. May be empty.
  Vector cycle_start;

 private:
  void remember(const Vector& solution);

  FiniteElementModel space_;
  std::shared_ptr<const Scenario> scenario_;
  std::vector<Point> probes_;
  ProgressCallback progress_;
  std::optional<VaryingEquation> varying_;
  std::optional<TimeSamples> substeps_;

  Vector conductances_ = space_.stiffness.diagonal();
  Subspace solutions_{space_};
  Matrix mass_on_solutions_;
  /// With their shifts, from the one that was used last.
  std::list<std::pair<double, std::unique_ptr<ShiftedSolver>>> solvers_;
};

}  // namespace orcon::model
