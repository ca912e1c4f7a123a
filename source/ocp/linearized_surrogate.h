#pragma once

#include "ocp/heat_surrogate.h"
#include "reduce/linearizer.h"

namespace orcon::ocp {

/// For a body that varies, by its linearisation about a simulated schedule, the *centre*. As it
/// stands, it is for a body that is linear and only varies in time, so that this is the whole
/// truth.
class LinearizedSurrogate : public HeatSurrogate {
 public:
  /// Simulates the start.
  LinearizedSurrogate(Plant& plant, HeatTask task);

  [[nodiscard]] bool gives_bounds() const override {
    return linearizer_.error() <= scenario_.time_tolerance;
  }
  void begin() override;
  [[nodiscard]] bool needs_nearest() const override { return separator_ && !nearest_; }
  [[nodiscard]] Candidate simulate(Candidate predicted) override;
  [[nodiscard]] bool update(const Candidate& simulated, int round) override;

 protected:
  struct Trial {
    Matrix controls;
    std::shared_ptr<const RecordedSimulation> simulation;
    Trace trace = {};
  };

  /// The schedules with these durations to start from, from the most promising to the safest.
  [[nodiscard]] std::vector<Matrix> starts_on(const TimeGrid& grid) const;
  /// Simulates the first for which that succeeds, and returns those after it.
  std::vector<Matrix> try_starts(std::vector<Matrix> starts);
  /// Runs the full model, without frames. The result is `trial_`.
  void try_out(const Matrix& controls, Accuracy accuracy = Accuracy::exact);
  /// As in Watch, for a run under the course's controls. Empty if each run must converge.
  [[nodiscard]] virtual std::function<double(const Simulation&)> tolerated_change(
      const Course& /*course*/) const {
    return {};
  }
  /// Makes that the centre, and uses it up. `is_near` is as in Linearizer.
  void centre_on_trial(bool is_near);
  /// With free durations, takes the rules and the costs about the centre. `reach` is as in
  /// DurationSlopes.
  void linearize_durations(const Matrix& reach);
  /// As in Linearizer. The program follows.
  bool confirm_model();
  /// The range of each control, or else its usual size.
  [[nodiscard]] Vector control_sizes() const;

  Linearizer linearizer_;
  Trial trial_;
  /// Its trace is the linearizer's.
  Trial centre_;
  /// Those with the scenario's own durations that have not been tried.
  std::vector<Matrix> safer_starts_;

 private:
  /// The last centre whose substeps have converged, or else the last rough one, or the first.
  std::shared_ptr<const RecordedSimulation> converged_;
};

}  // namespace orcon::ocp
