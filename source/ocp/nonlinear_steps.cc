// How the centre of NonlinearSurrogate moves.

#include <fmt/format.h>

#include "model/time/schedule.h"
#include "ocp/nonlinear_surrogate.h"

namespace orcon::ocp {
namespace {

/// A step towards the limits must remove this share of the infeasibility, or of its worst part so
/// many times what it has promised, as a dose does that has hardly begun.
constexpr double gathering_pace = 1.2;
constexpr double least_repair = 0.01;
/// Each halving of a step costs a simulation.
constexpr double least_share = 1.0 / 16;

}  // namespace

void NonlinearSurrogate::tell(int round, double share, const Candidate* simulated,
                              bool is_taken) const {
  std::string text = share == 1 ? fmt::format("Round {}: ", round + 1)
                                : fmt::format("  1/{:g} of that step: ", 1 / share);
  if (simulated == nullptr) {
    text += "the simulation fails";
  } else {
    text += fmt::format("objective {:.7g}", simulated->plan.objective);
    if (simulated->violation > 0)
      text += fmt::format(", a limit broken by {:.2g}% of its range", 100 * simulated->violation);
  }
  plant_.model.monitor().stage(text + (is_taken ? "" : "; dropped"));
}

void NonlinearSurrogate::note_centre(const Candidate& simulated) {
  current_ = simulated;
  if (team_.any(!safest_ || simulated.violation <= safest_->violation)) safest_ = simulated;
  if (!team_.any(simulated.violation <= least_violation_)) return;
  least_violation_ = simulated.violation;
  nearest_ = simulated.course;
}

void NonlinearSurrogate::move_to(const Candidate& simulated) {
  if (scenario_.has_free_durations() && current_) moves_.note(trial_.controls - centre_.controls);
  earlier_ = current_ ? current_->course : nullptr;
  note_centre(simulated);
  refused_.resize(0, 0);
  centre_on_trial(team_.any(is_near(trial_.controls)));
}

bool NonlinearSurrogate::approach(const Matrix& controls, double share, int round,
                                  const std::function<bool(double, const Standing&)>& will_do) {
  const auto shrink_moves = [&](double taken) {
    if (scenario_.has_free_durations() && current_)
      moves_.shrink(controls - centre_.controls, taken);
  };
  for (; share >= least_share; share /= 2) {
    const Matrix between =
        share == 1 ? controls : centre_.controls + share * (controls - centre_.controls);
    if (share < 1 && !keeps_control_rules(between)) return false;
    if (!can_try_out(between)) {
      tell(round, share, nullptr, false);
      continue;
    }
    const Candidate reached = judged(bare_plan(between), trial_);
    const bool is_taken = team_.any(will_do(share, standing_of(*reached.course)));
    tell(round, share, &reached, is_taken);
    if (!is_taken) continue;
    if (share < 1) shrink_moves(share);
    move_to(reached);
    return true;
  }
  shrink_moves(share);
  return false;
}

void NonlinearSurrogate::take_step(const Candidate& simulated, int round) {
  const Matrix& controls = simulated.course->controls;
  const bool has_run = trial_.simulation != nullptr;
  if (has_run) step_.reached = standing_of(*simulated.course);
  // A centre that breaks the control rules is no measure, and limits may force a step on any
  // damping.
  const bool is_forced =
      !current_ || (step_.centre.infeasibility > 0 && are_alike(controls, refused_));
  const bool is_taken = team_.any((is_forced && has_run) || control_.accepts(step_));
  tell(round, 1, has_run ? &simulated : nullptr, is_taken);
  if (is_taken) {
    failure_.clear();
    return move_to(simulated);
  }
  refused_ = controls;
  approach(controls, control_.share_to_try(step_), round,
           [&](double share, const Standing& reached) {
             return !current_ || control_.accepts_part(step_, share, reached);
           });
}

bool NonlinearSurrogate::restore(int round) {
  const Standing before = current_ ? standing_of(*current_->course) : Standing{0, infinity};
  const SensorHistory prediction = separator_->predict(*program_.model, aim_);
  const Standing promised = measure_.standing({*program_.constraints, aim_, prediction}, 0);
  const double allowed = (1 - least_repair) * before.infeasibility;
  const auto will_do = [&](double share, const Standing& reached) {
    const double expected = share * (before.worst - promised.worst);
    if (reached.infeasibility >= allowed &&
        !(expected > 0 && before.worst - reached.worst > gathering_pace * expected))
      return false;
    control_.note_restoration(before, reached);
    return true;
  };
  // Far away, a dose may grow by much more than its slope promises.
  return team_.any(promised.infeasibility < allowed || !is_near(aim_)) &&
         approach(aim_, 1, round, will_do);
}

bool NonlinearSurrogate::make_way_for_a_plan(int round) {
  if (aim_.size() > 0)
    return restore(round) || confirm_model() ||
           (current_ && current_->plan.feasible() && ease_limits(*centre_.simulation));
  if (control_.damping > 0) return false;
  // Without curvature a linearisation may have no minimum.
  control_.damping = program_.units.cost_rate;
  return true;
}

bool NonlinearSurrogate::retreat() {
  if (!current_) return false;
  const Standing safe = standing_of(*safest_->course);
  const Standing stuck = standing_of(*current_->course);
  // A breach within the simulation's own error is no dead end.
  if (!team_.any(stuck.infeasibility > scenario_.time_tolerance &&
                 control_.bars_way(safe, stuck)) ||
      !can_try_out(safest_->course->controls))
    return false;
  plant_.model.monitor().stage("  going back, since the limits cannot be mended from there");
  current_.reset();
  move_to(judged(bare_plan(trial_.controls), trial_));
  return true;
}

}  // namespace orcon::ocp
