#pragma once

#include "ocp/duration_starts.h"
#include "ocp/limit_measure.h"
#include "ocp/linearized_surrogate.h"
#include "ocp/move_limits.h"
#include "ocp/step_control.h"

namespace orcon::ocp {

/// For a nonlinear body, and for free durations. Each round is a damped step of Gauss and Newton's
/// method with all the rules, which the full model must confirm before the centre moves.
class NonlinearSurrogate final : public LinearizedSurrogate {
 public:
  NonlinearSurrogate(Plant& plant, HeatTask task);

  [[nodiscard]] bool is_local() const override { return true; }
  [[nodiscard]] bool gives_bounds() const override { return false; }
  /// After earlier rounds it goes on from their centre.
  void begin() override;
  /// Further starts have other durations, or else safer controls if there is no schedule yet.
  [[nodiscard]] bool begin_elsewhere(const Candidate& best) override;
  [[nodiscard]] const Candidate* centre() const override { return current_ ? &*current_ : nullptr; }
  [[nodiscard]] bool needs_nearest() const override { return separator_.has_value(); }
  [[nodiscard]] std::string keep_nearest(const Vector& x) override;
  [[nodiscard]] Candidate simulate(Candidate predicted) override;
  [[nodiscard]] bool update(const Candidate& simulated, int round) override;
  [[nodiscard]] std::optional<Vector> fresh_start() const override;

 private:
  /// What `simulate` has found, for `update` to act on.
  enum class Round { settled, step, new_model, no_plan };

  [[nodiscard]] std::function<double(const Simulation&)> tolerated_change(
      const Course& course) const override;
  /// Moves a start to the nearest schedule that keeps the control rules, if there is one.
  void move_onto_control_rules();
  /// Those of the solves that it makes for itself.
  [[nodiscard]] Options own_options() const;
  /// Simulates the next start; false if none is left.
  [[nodiscard]] bool try_next_start(bool has_schedule);
  /// Makes the trial the centre, whatever it is like.
  void start_from_trial();
  /// For `GridConstraints::within`: they drop the rules that are approximate.
  [[nodiscard]] static std::vector<Stretch> of_exact_rules(const GridConstraints& constraints);
  /// The program with the rules as they are under these controls.
  [[nodiscard]] ControlProgram program_for(const Matrix& controls) const;
  /// The plan with the full model's objective and limits, and without a claim.
  [[nodiscard]] Candidate judged(Plan plan, const Trial& trial) const;

  [[nodiscard]] Standing standing_of(const Course& course);
  /// False if the full model fails under these controls.
  [[nodiscard]] bool can_try_out(const Matrix& controls);
  void plan_with_damping(double damping);
  /// The same with the damping and the move limits at hand.
  void plan_next_step();
  /// The centre as the result, with the stationarity that its own linearisation shows.
  [[nodiscard]] Candidate at_centre(const Plan& last);
  /// Only rules without sensors can show that there is no schedule.
  [[nodiscard]] Candidate without_plan(Candidate predicted);
  void take_step(const Candidate& simulated, int round);
  /// After a linearisation without a plan; false if nothing at this centre helps.
  [[nodiscard]] bool make_way_for_a_plan(int round);
  /// Moves the centre towards `aim_` as far as that serves the limits; false if it does not.
  [[nodiscard]] bool restore(int round);
  /// From a centre at which the limits cannot be mended, goes back to the safest one, and bars the
  /// way here; false if that is no better.
  [[nodiscard]] bool retreat();
  /// Tries this share of the way to the controls, and then ever half as much, for as long as that
  /// keeps the control rules. The first that `will_do` becomes the centre; false if there is none.
  bool approach(const Matrix& controls, double share, int round,
                const std::function<bool(double, const Standing&)>& will_do);
  /// Makes the trial, which this candidate shows, the centre.
  void move_to(const Candidate& simulated);
  void note_centre(const Candidate& simulated);
  void tell(int round, double share, const Candidate* simulated, bool is_taken) const;
  [[nodiscard]] bool has_choices() const;
  [[nodiscard]] bool keeps_control_rules(const Matrix& controls) const;

  [[nodiscard]] double squared_distance(const Matrix& controls) const;
  [[nodiscard]] bool is_near(const Matrix& controls) const;
  /// A plan that has nothing but these controls.
  [[nodiscard]] Plan bare_plan(const Matrix& controls) const;

  /// The constraints that are not approximate.
  std::shared_ptr<const GridConstraints> control_rules_;
  StepControl control_;
  /// These two serve free durations alone.
  MoveLimits moves_;
  DurationStarts starts_{scenario_, task_.options.effort};
  Round found_ = Round::step;
  NewtonStep step_;
  /// The centre and the one before, if they keep the control rules.
  std::optional<Candidate> current_;
  std::shared_ptr<const Course> earlier_;
  /// The last of this start's centres that breaks the limits least.
  std::optional<Candidate> safest_;
  /// That of `nearest_`, which is the same for all starts together.
  double least_violation_ = infinity;
  LimitMeasure measure_;
  /// The least gain that is worth a step, as a share of Time/Tolerance and of the objective.
  static constexpr double first_gain_share = 0.1;
  double gain_share_ = first_gain_share;
  /// The schedule that breaks the linearised limits least, or empty.
  Matrix aim_;
  /// The last plan, if it was refused.
  Matrix refused_;

  /// Why the full model failed last, if it has since the last whole step.
  std::string failure_;
};

}  // namespace orcon::ocp
