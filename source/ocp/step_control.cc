#include "ocp/step_control.h"

#include <algorithm>

namespace orcon::ocp {
namespace {

/// The shares of its promise that a step must keep to be taken, to leave the damping alone, and to
/// lower it. They are the usual ones of trust regions.
constexpr double least_kept = 0.01;
constexpr double poorly_kept = 0.25;
constexpr double well_kept = 0.75;
constexpr double damping_factor = 4;
/// A damping that is worth so many times a step's promise cuts the step to about a tenth.
constexpr double strongest_damping = 10;
/// As a share of the objective, for a limit that is broken by its whole reach. More would refuse
/// the first steps, which gain most, and break the limits most.
constexpr double least_penalty = 0.1;
/// The first steps may have needed far more than the limits' multipliers.
constexpr double penalty_decay = 0.8;

}  // namespace

void StepControl::note_restoration(const Standing& from, const Standing& to) {
  const double repair = from.infeasibility - to.infeasibility;
  // A dose that has hardly begun would make it enormous.
  if (repair > 0)
    penalty = std::max(
        penalty, std::min(2 * (to.objective - from.objective) / repair, std::abs(to.objective)));
}

bool StepControl::bars_way(const Standing& safe, const Standing& stuck) {
  // A runaway breaks a limit by a multiple of what the steps before it did. The brink may lie
  // anywhere in between, and a further dead end lowers the ceiling again.
  constexpr double least_ratio = 2;
  constexpr double open_share = 0.25;
  if (stuck.infeasibility <= least_ratio * safe.infeasibility) return false;
  ceiling_ = safe.infeasibility + open_share * (stuck.infeasibility - safe.infeasibility);
  return true;
}

double StepControl::promise_of(const NewtonStep& step) const {
  return std::max(merit(step.centre) - step.promised, 0.0);
}

bool StepControl::accepts_part(const NewtonStep& step, double share,
                               const Standing& reached) const {
  return reached.infeasibility <= ceiling_ &&
         merit(step.centre) - merit(reached) > least_kept * share * promise_of(step);
}

double StepControl::share_to_try(const NewtonStep& step) const {
  // The parabola that starts with the promised slope, and ends where the step has.
  const double lowest =
      step.reached ? promise_of(step) / (2 * (merit(*step.reached) - step.promised)) : 1;
  return lowest > 0 && lowest < 0.25 ? 0.25 : 0.5;
}

bool StepControl::accepts(const NewtonStep& step) {
  const Standing& centre = step.centre;
  const double gain = centre.objective - step.promised;
  // Half of what the limits gain is left when the objective has paid for it.
  const double needed = gain < 0 && centre.infeasibility > 0 ? -2 * gain / centre.infeasibility : 0;
  penalty = std::max({needed, penalty_decay * penalty, least_penalty * step.scale});
  const double promise = promise_of(step);
  const auto damping_worth = [&](double cost) {
    return step.squared_length > 0 ? 2 * cost / step.squared_length : damping;
  };
  const double strongest = damping_worth(strongest_damping * std::max(promise, step.least_gain));
  if (!step.reached || step.reached->infeasibility > ceiling_) {
    damping = std::max(damping_factor * damping, strongest);
    return false;
  }
  const Standing& reached = *step.reached;
  const double kept = merit(centre) - merit(reached);
  // A good step along a curved limit breaks that a little, which the next one mends (Maratos).
  const bool is_taken =
      kept > least_kept * promise || (step.earlier && reached.objective < centre.objective &&
                                      merit(*step.earlier) - merit(reached) > least_kept * promise);
  poor_steps_ = kept < poorly_kept * promise ? poor_steps_ + 1 : 0;
  // One poor step is usual on the way, and several are a zigzag.
  if (poor_steps_ > 1 || !is_taken) {
    // This would have foreseen the loss.
    const double wanted = std::max((is_taken ? damping_factor / 2 : damping_factor) * damping,
                                   damping_worth(promise - kept));
    // No damping shortens a step that the limits force.
    damping = std::min(wanted, strongest);
  } else if (std::abs(gain) < step.least_gain && reached.infeasibility > 0) {
    // Only the limits are left, which the shortest steps mend soonest.
    damping = std::max(damping, damping_worth(step.least_gain));
  } else if (kept > well_kept * promise) {
    damping /= damping_factor;
  }
  return is_taken;
}

}  // namespace orcon::ocp
