// Where the rounds of NonlinearSurrogate start.

#include <fmt/format.h>

#include "ocp/nonlinear_surrogate.h"
#include "ocp/planner.h"

namespace orcon::ocp {

void NonlinearSurrogate::begin() {
  if (program_.model) return plan_with_damping(control_.damping = 0);
  start_from_trial();
}

bool NonlinearSurrogate::begin_elsewhere(const Candidate& best) {
  if (best.plan.status == Status::infeasible) return false;
  if (current_ && current_->violation == 0)
    starts_.note_minimum(current_->course->controls, current_->plan.objective,
                         error_scale(current_->course->check()));
  if (!try_next_start(team_.any(best.plan.feasible()))) return false;
  control_ = {};
  moves_ = {};
  current_ = safest_ = std::nullopt;
  earlier_ = nullptr;
  measure_ = {};
  program_.reaches.resize(0);
  gain_share_ = first_gain_share;
  aim_ = refused_ = Matrix();
  start_from_trial();
  return true;
}

bool NonlinearSurrogate::try_next_start(bool has_schedule) {
  const HeatMonitor& monitor = plant_.model.monitor();
  for (;;) {
    const std::optional<TimeGrid> grid = starts_.next();
    if (!grid && (has_schedule || safer_starts_.empty())) return false;
    monitor.stage(grid ? fmt::format("Start {} of {}, from other durations", starts_.number(),
                                     starts_.count())
                       : "Starting again, from other controls");
    try {
      if (grid) {
        try_starts(starts_on(*grid));
      } else {
        safer_starts_ = try_starts(std::exchange(safer_starts_, {}));
      }
      return true;
    } catch (const InputError&) {
      continue;
    }
  }
}

void NonlinearSurrogate::start_from_trial() {
  if (keeps_control_rules(trial_.controls)) current_ = judged(bare_plan(trial_.controls), trial_);
  LinearizedSurrogate::begin();
  // Now with its program.
  if (current_) note_centre(judged(current_->plan, centre_));
  if (!scenario_.has_free_durations()) return;
  if (!current_) move_onto_control_rules();
  plan_next_step();
}

void NonlinearSurrogate::move_onto_control_rules() {
  // The objective then moves the schedule by no more than a hundredth of its size.
  constexpr double strong = 100;
  const std::shared_ptr<const GridConstraints> all = program_.constraints;
  program_.constraints = std::make_shared<GridConstraints>(all->within(of_exact_rules(*all)));
  plan_with_damping(strong * program_.units.cost_rate);
  Monitor silent;
  silent.stop = task_.stop;
  const Plan nearest = solve(problem(Use::search), {}, own_options(), silent, team_);
  program_.constraints = all;
  if (!nearest.feasible()) return;
  const Matrix controls = controls_of(nearest.x);
  if (keeps_control_rules(controls) && can_try_out(controls))
    move_to(judged(bare_plan(controls), trial_));
}

}  // namespace orcon::ocp
