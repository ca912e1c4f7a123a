#pragma once

#include <limits>
#include <optional>

namespace orcon::ocp {

/// What the full model shows about a schedule.
struct Standing {
  double objective = 0;
  /// The sum over the limits of their largest excesses, each as a share of its reach.
  double infeasibility = 0;
  /// The largest of those shares.
  double worst = 0;
};

/// A step from the centre of a linearisation to a plan on it.
struct NewtonStep {
  Standing centre;
  /// That of the centre before, if it counts.
  std::optional<Standing> earlier = {};
  /// The objective that the linearisation promises, within all limits.
  double promised = 0;
  /// What the full model gives, unless it has failed.
  std::optional<Standing> reached = {};
  /// The objective of the next plan has half the damping times this.
  double squared_length = 0;
  /// The objective's size, and the least gain that is worth a step.
  double scale = 0;
  double least_gain = 0;
};

/// Decides on each step by an exact penalty, and damps the next as Levenberg and Marquardt do.
class StepControl {
 public:
  /// Whether the plan is to be the next centre.
  [[nodiscard]] bool accepts(const NewtonStep& step);
  /// After a refusal: the first share of that step that is worth a simulation.
  [[nodiscard]] double share_to_try(const NewtonStep& step) const;
  /// Whether what such a share has reached is to be the next centre.
  [[nodiscard]] bool accepts_part(const NewtonStep& step, double share,
                                  const Standing& reached) const;

  /// After a step that served the limits alone, which no later one may then undo.
  void note_restoration(const Standing& from, const Standing& to);
  /// At a dead end: refuses from now on what comes near it, unless the safe centre is no better.
  [[nodiscard]] bool bars_way(const Standing& safe, const Standing& stuck);

  double damping = 0;
  /// What a unit of infeasibility counts as.
  double penalty = 0;

 private:
  [[nodiscard]] double merit(const Standing& standing) const {
    return standing.objective + penalty * standing.infeasibility;
  }
  [[nodiscard]] double promise_of(const NewtonStep& step) const;

  /// How many steps in a row have kept little of their promise.
  int poor_steps_ = 0;
  /// A step to more infeasibility counts as one that has failed.
  double ceiling_ = std::numeric_limits<double>::infinity();
};

}  // namespace orcon::ocp
