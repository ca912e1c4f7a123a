#pragma once

#include "model/fit_problem.h"
#include "model/thermal_model.h"

namespace orcon::control {

/// Runs the model of an experiment under the logged controls. What it *computes* has an entry for
/// each reading, sensor after sensor. All ranks call each function together, and each refuses
/// values that the model cannot have. It refers to the experiment.
class Replay {
 public:
  /// It begins with rough steps: equal ones, and as few as the log's signals allow.
  Replay(const Experiment& experiment, const Vector& values, const MpiTeam& team,
         const HeatMonitor& monitor);

  [[nodiscard]] const Experiment& experiment() const { return experiment_; }
  [[nodiscard]] const Scenario& scenario() const { return model_.scenario(); }
  [[nodiscard]] const Vector& measured() const { return measured_; }
  /// One over the noise of each reading.
  [[nodiscard]] const Vector& weights() const { return weights_; }

  [[nodiscard]] Vector computed(const Vector& values);
  /// By the difference over a step in each value, through the very same substeps.
  [[nodiscard]] Matrix slopes(const Vector& values, const Vector& steps);

  /// From now on it has a node at each row, and substeps that meet the tolerance for these values.
  /// Their remaining error is estimated by halving them, and taken off all that it computes.
  void resolve_time(const Vector& values);
  /// Whether that was done, and has met the tolerance.
  [[nodiscard]] bool is_resolved() const { return is_resolved_; }

 private:
  /// Without that correction. Newton's method may make the samples finer.
  [[nodiscard]] Vector run(const Vector& values, TimeSamples& samples);
  /// The same through the samples at hand.
  [[nodiscard]] const Vector& uncorrected(const Vector& values);
  [[nodiscard]] Matrix controls_at(const TimeSamples& samples) const;
  [[nodiscard]] bool is_harmless(const Vector& error, const Vector& computed) const;

  const Experiment& experiment_;
  ThermalModel model_;
  /// Those that the model has.
  Vector built_for_;
  Vector measured_;
  Vector weights_;
  TimeSamples samples_;
  bool is_resolved_ = false;
  Vector correction_;
  /// The last uncorrected run. The values are empty once the samples have changed.
  Vector last_values_;
  Vector last_run_;
};

}  // namespace orcon::control
