#pragma once

#include <optional>

#include "mip/disjunctive_qp.h"
#include "mip/heuristics/window_beam.h"

namespace orcon::mip {

/// How a push on one stage's variables spreads in time.
struct Spread {
  /// The stages over which it dies away.
  int reach = 0;
  /// The least share of it that the next stage still follows. Near 1, the grid is much finer than
  /// anything that the controls would do.
  double smoothness = 0;
};

[[nodiscard]] Spread measure_spread(const DisjunctiveQp& program, Budget& budget);

/// Changes the branch of a problem in time, a window of stages at a time. Only the variables within
/// reach of the window adapt, so the cost of a change does not grow with the horizon. Later rows
/// that a change still reaches count by their multipliers, so the point may break them a little.
class Replanner {
 public:
  /// The point's picks may be empty. It refers to the program and the budget.
  Replanner(const DisjunctiveQp& program, BranchPoint point, int reach, Budget& budget);

  [[nodiscard]] const BranchPoint& point() const { return point_; }

  /// Whether a run ends within the stages from `first` to before `last`, or at their edges.
  [[nodiscard]] bool changes_within(int first, int last) const;

  /// Lets a beam choose anew in the stages from `first` to before `last`, and keeps the result if
  /// it gains more than `least_gain`.
  bool improve(int first, int last, int width, double least_gain);
  /// The same with a beam that follows a perturbation, whose result is kept even if it is worse.
  bool shake(int first, int last, int width, Perturbation perturbation);
  /// Takes these picks for those stages, if that gains more than `least_gain`.
  bool try_picks(const Branch& picks, int first, int last, double least_gain);
  /// Lets a beam decide the disjunctions of those stages, which are open, and keeps the picks
  /// before the stage `kept_end`. False if it finds no feasible ones.
  bool decide(int first, int last, int kept_end, int width);

 private:
  /// The problem in the change of the variables of some stages.
  struct Span {
    int first_stage = 0;
    int last_stage = 0;
    IntervalProgram program;
    /// Of its directions, at the point.
    Vector values;
  };

  void evaluate();
  [[nodiscard]] Span span_around(int first, int last) const;
  /// The limits of a span's directions, with `picks` for the disjunctions from `first_disjunction`
  /// on.
  [[nodiscard]] Bounds limits_in(const Span& span, int first_disjunction,
                                 const Branch& picks) const;
  bool replace(int first, int last, int width, double cutoff, Perturbation perturbation);
  [[nodiscard]] std::vector<BeamPath> propose(const Span& span, int first, int last, int width,
                                              double cutoff, Perturbation perturbation);
  /// Moves to the minimum with these picks, if that is below the cutoff.
  bool adopt(Span& span, int first_disjunction, const Branch& picks, double cutoff);

  const DisjunctiveQp* program_;
  const DisjunctiveSet* set_;
  int reach_;
  Budget* budget_;
  BranchPoint point_;
  /// At the point: the objective's gradient, and the directions' values.
  Vector gradient_;
  Vector values_;
};

}  // namespace orcon::mip
