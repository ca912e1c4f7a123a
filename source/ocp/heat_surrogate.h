#pragma once

#include <orcon/solve.h>

#include "ocp/costs.h"
#include "ocp/separator.h"
#include "ocp/surrogate.h"
#include "reduce/plant.h"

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
  /// Ends the searches that the surrogate makes for itself.
  std::function<bool()> stop = {};
  /// The controls, node by node, about which a body that varies is first linearised. May be empty.
  Vector start = {};
  /// The modes that those controls have needed in an earlier horizon, or 0.
  int modes = 0;
};

/// A reduced model of a heat problem, with its limits. It refers to the plant.
class HeatSurrogate : public Surrogate {
 public:
  [[nodiscard]] Instance problem(Use use) const final;
  [[nodiscard]] bool has_cuts() const final {
    return scenario_.limits_sensors() || scenario_.has_free_durations();
  }
  [[nodiscard]] bool add_cuts(const Vector& x) final;
  [[nodiscard]] std::string keep_nearest(const Vector& x) override;
  [[nodiscard]] Candidate predict(const Plan& plan) const final;

  [[nodiscard]] const ControlProgram& program() const { return program_; }
  /// The schedule that breaks the limits least. May be null.
  [[nodiscard]] const std::shared_ptr<const Course>& nearest() const { return nearest_; }
  /// Completes the course of a plan that was checked. It may throw Interrupted.
  virtual void estimate_time_error(Course& course);

 protected:
  HeatSurrogate(Plant& plant, HeatTask task);

  /// The program as the solvers get it.
  [[nodiscard]] virtual Instance grids_for(const ControlProgram& own, Use /*use*/) const {
    return {{own.formulation()}};
  }
  /// Whether the model is only good enough to find branches.
  [[nodiscard]] virtual bool is_rough() const { return false; }

  [[nodiscard]] Matrix controls_of(const Vector& x) const;
  void require_memory_for(int modes) const;
  /// Makes the program that of this model. The separator must be there if the surrogate has cuts.
  void plan_on(const std::shared_ptr<const ReducedModel>& model);
  /// Widens the margins of the rows with sensors a step further towards the model's own error,
  /// within which a verdict would show nothing; false if they have reached it. The simulation's
  /// error of time counts too.
  bool ease_limits(const Simulation& simulation);
  /// The size that an error of the objective is measured against.
  [[nodiscard]] double error_scale(const RuleCheck& check) const;
  /// Whether the full model's sensors differ from the prediction where that matters.
  [[nodiscard]] bool is_misled(const Course& course) const;
  /// The prediction, judged anew by its simulation.
  [[nodiscard]] Candidate held_against(Candidate predicted,
                                       std::shared_ptr<const RecordedSimulation> simulation) const;
  void hold_against_limits(Candidate& candidate, const Course& course) const;

  Plant& plant_;
  const Scenario& scenario_;
  const MpiTeam& team_;
  HeatTask task_;
  HeatCosts costs_{scenario_};
  ControlProgram program_;
  /// If a rule may be approximate.
  std::optional<Separator> separator_;
  std::shared_ptr<const Course> nearest_;

 private:
  void hold_against_objective(Candidate& candidate, Course& course) const;
};

/// Halves the substeps while they may hide a peak that a limit bears on. It refers to the course.
[[nodiscard]] Watch watch_for(const Course& course);

/// The course of controls that are given. They need not obey the constraints.
[[nodiscard]] Candidate replay(Plant& plant, const Matrix& controls, const HeatTask& task);

/// Sets a simulated course's errors of time, by a second simulation with time resolved.
void compare_with_resolved(ThermalModel& model, Course& course);

/// Checks the rules and the memory, and then builds the model.
[[nodiscard]] std::shared_ptr<Plant> make_plant(const std::shared_ptr<const Scenario>& scenario,
                                                const MpiTeam& team, HeatMonitor monitor,
                                                ThermalModel::Purpose purpose);

}  // namespace orcon::ocp
