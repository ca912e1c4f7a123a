#pragma once

#include <functional>
#include <vector>

#include "core/budget.h"
#include "mpoc/polish/penalty.h"
#include "mpoc/relaxation/ipopt_adapter.h"
#include "mpoc/scaling.h"

namespace orcon::mpoc {

/// A solution of a branch, in the lifted problem.
struct SmoothPoint {
  Iterate iterate;
  /// The enforced side of each pair.
  std::vector<int> sides;
  double value = infinity;

  [[nodiscard]] bool found() const { return value < infinity; }
};

/// The moves of a search over the branches of any smooth problem, and its best point. Each move is
/// a few Ipopt solves. Points and rows are those of `lifted`. It refers to its arguments.
class SmoothSearch {
 public:
  /// `given_start` is a point of the scaled problem.
  SmoothSearch(const ScaledProblem& scaled, const Vector& given_start, NlpSolver& solver,
               Budget& work);

  /// Solves without the pairs but with these sides. A start with multipliers is a warm one.
  NlpResult solve_with(const std::vector<int>& enforced, const Iterate& from);
  /// Solves a branch, and moves on to adjoining ones while that lowers the objective.
  SmoothPoint descend_from(const std::vector<int>& sides, const Iterate& from);
  /// Lets a penalty that grows from `weight` choose a branch with these sides, and descends from
  /// there.
  SmoothPoint drive(Iterate from, double weight, const std::vector<int>& enforced = {});

  [[nodiscard]] const std::vector<OrPair>& pairs() const { return lifted.structure().pairs; }
  [[nodiscard]] int other_side(int pair, int row) const {
    return pairs()[pair].first + pairs()[pair].second - row;
  }
  [[nodiscard]] std::vector<int> sides_near(const Vector& x) const;
  /// For each pair, what the objective gains from a unit more room for its enforced side.
  [[nodiscard]] Vector pulls_at(const SmoothPoint& point) const;
  /// What is lower than this differs from the value by more than Ipopt's tolerance.
  [[nodiscard]] static double clearly_below(double value);
  [[nodiscard]] bool improves(double value) const { return value < clearly_below(best.value); }
  /// Whether the heuristic at hand must end.
  [[nodiscard]] bool finished() const {
    return runaway.size() > 0 || budget.stopped() || budget.spent() > work_limit;
  }

  const ScaledProblem& problem;
  const LiftedProblem lifted;
  const Vector start;
  const double work_per_iteration;
  Budget& budget;
  double work_limit = infinity;
  std::function<void()> on_improvement = [] {};

  SmoothPoint best;
  /// A point of `problem` from which the objective keeps falling, which ends the search.
  Vector runaway;
  /// The value of the last point that was examined for being a saddle.
  double examined = infinity;
  /// Whether no branch seems to be left that could be better.
  bool has_seen_all = false;

 private:
  NlpResult run(const Problem& smooth, const Bounds& bounds, const Iterate& from, double tolerance);
  SmoothPoint solve_branch(const std::vector<int>& sides, const Iterate& from);

  NlpSolver& solver_;
  PenalizedProblem penalized_;
};

/// In a scaled problem, a smaller violation or multiplier of an Ipopt solution is none.
inline constexpr double ipopt_noise = 1e-7;
/// A scaled problem has multipliers near 1. A firm penalty outweighs most of them, and a heavy one
/// nearly all.
inline constexpr double firm_penalty = 10;
inline constexpr double heavy_penalty = 100;

}  // namespace orcon::mpoc
