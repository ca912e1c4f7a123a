#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "model/simulation/linear_solver.h"
#include "model/time/time_samples.h"

namespace orcon {

/// Hears of each unit of a long task, on all ranks. It may throw to end the task.
using ProgressCallback = std::function<void(const std::string& task, int done, int total)>;

/// The finite-element model with what steps through time need. It refers to the settings.
class FullModel {
 public:
  /// The data are searched for jumps in time at the `probes`.
  FullModel(FiniteElementModel space, const HeatSettings& settings, std::vector<Point> probes,
            ProgressCallback progress);

  [[nodiscard]] const FiniteElementModel& space() const { return space_; }
  [[nodiscard]] const HeatSettings& settings() const { return settings_; }
  [[nodiscard]] const ProgressCallback& progress() const { return progress_; }
  [[nodiscard]] double solver_tolerance() const;

  /// Starts from these temperatures, at the settings' time and with their data as they now are. All
  /// ranks call it together.
  void restart(Vector state);

  /// The nodes, or the first substeps.
  [[nodiscard]] TimeSamples samples(Scheme scheme);

  /// It lasts until the next call.
  [[nodiscard]] const ShiftedSolver& solver(double shift);
  /// At this rank's vertices. All ranks call it together.
  [[nodiscard]] Vector values_of(const Field& field, double time) const;

 private:
  FiniteElementModel space_;
  const HeatSettings& settings_;
  std::vector<Point> probes_;
  ProgressCallback progress_;
  std::optional<TimeSamples> substeps_;

  /// With their shifts, from the one that was used last.
  std::list<std::pair<double, std::unique_ptr<ShiftedSolver>>> solvers_;
};

}  // namespace orcon
