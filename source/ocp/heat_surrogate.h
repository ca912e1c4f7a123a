#pragma once

#include <orcon/solve.h>

#include "ocp/costs.h"
#include "ocp/separator.h"
#include "ocp/surrogate.h"

namespace orcon::ocp {

/// What a run wants of a heat problem's surrogate.
struct HeatTask {
  Options options;
  /// As in LoopSettings.
  bool searches = true;
  /// Whether the objective is held against the full model.
  bool verifies = true;
  /// Runs the full model. Empty if nothing needs that.
  std::function<RecordedSimulation(const Matrix&, const Watch&)> simulate = {};
  /// Ends the search by which a study or a proof chooses its substeps.
  std::function<bool()> stop = {};
};

/// The reduced model of a heat problem, with its limits. It refers to the plant.
class HeatSurrogate final : public Surrogate {
 public:
  /// Reduces the model.
  HeatSurrogate(Plant& plant, HeatTask task);

  [[nodiscard]] Instance problem(Use use) const override;
  [[nodiscard]] bool has_cuts() const override { return scenario_.limits_sensors(); }
  [[nodiscard]] bool add_cuts(const Vector& x) override;
  [[nodiscard]] std::string keep_nearest(const Vector& x) override;
  [[nodiscard]] bool needs_nearest() const override { return separator_ && !simulation_; }
  [[nodiscard]] Candidate predict(const Plan& plan) const override;
  [[nodiscard]] Candidate simulate(Candidate predicted) override;
  [[nodiscard]] bool update(const Candidate& simulated, int round) override;

  [[nodiscard]] const ControlProgram& program() const { return program_; }
  /// The schedule that breaks the limits least, as the reduced model sees it. May be null.
  [[nodiscard]] const std::shared_ptr<const Course>& nearest() const { return nearest_; }
  /// Completes the course of a plan that was checked. It may throw Interrupted.
  void estimate_time_error(Course& course);

 private:
  [[nodiscard]] Matrix controls_of(const Vector& x) const;
  [[nodiscard]] Projection reduce(const std::function<Projection(Reduction&)>& choose) const;
  [[nodiscard]] Projection with_converged_substeps() const;
  void adopt(Projection projection);
  /// Grows the model for these controls; false if it stays as it is.
  bool fit(const Matrix& controls, double tolerance, int least_size);
  /// Makes the rows with sensors true for all controls, as a verdict needs; false if they are.
  bool fit_to_all_controls();
  /// Widens the margins of the rows with sensors a step further towards the model's own error,
  /// within which a verdict would show nothing; false if they have reached it.
  bool ease_limits();
  /// The size that an error of the objective is measured against.
  [[nodiscard]] double error_scale(const RuleCheck& check) const;
  /// Whether the full model's sensors differ from the prediction where that matters.
  [[nodiscard]] bool is_misled(const Course& course) const;
  void hold_against_limits(Candidate& candidate, const Course& course) const;
  void hold_against_objective(Candidate& candidate, Course& course) const;

  Plant& plant_;
  const Scenario& scenario_;
  const MpiTeam& team_;
  HeatTask task_;
  HeatCosts costs_{scenario_};
  Projection projection_;
  ControlProgram program_;
  /// If a rule has a sensor.
  std::optional<Separator> separator_;
  /// The full model's last run, which serves again for the same controls.
  std::shared_ptr<const RecordedSimulation> simulation_;
  Matrix simulated_controls_;
  std::shared_ptr<const Course> nearest_;
};

/// The course of controls that are given. They need not obey the constraints.
[[nodiscard]] Candidate replay(Plant& plant, const Matrix& controls, const HeatTask& task);

/// Sets a simulated course's errors of time, by a second simulation with time resolved.
void compare_with_resolved(ThermalModel& model, Course& course);

/// Checks the rules and the memory, and then builds the model.
[[nodiscard]] std::shared_ptr<Plant> make_plant(const std::shared_ptr<const Scenario>& scenario,
                                                const MpiTeam& team, HeatMonitor monitor,
                                                ThermalModel::Purpose purpose);

}  // namespace orcon::ocp
