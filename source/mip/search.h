#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "mip/disjunctive_qp.h"
#include "mip/heuristics/replanner.h"
#include "mip/linear/linear_model.h"
#include "mip/tree/global_search.h"

namespace orcon::mip {

/// A default search ends at this relative gap. Its trees leave a margin for the final solve.
inline constexpr double closing_gap = 1e-8;
inline constexpr double default_gap = 0.9 * closing_gap;

/// What the heuristics of a search pass on: one incumbent, one lower bound and one budget.
class Search {
 public:
  /// It refers to the program and the budget.
  Search(const DisjunctiveQp& searched, Budget& shared_budget, double chosen_effort = 1)
      : program(searched),
        budget(shared_budget),
        effort(chosen_effort),
        lower_bound(searched.set().contradictory ? infinity : -infinity) {}

  /// A search on a part of the problem, which keeps to the work that it is given.
  [[nodiscard]] Search nested(const DisjunctiveQp& part) const {
    Search inner(part, budget);
    inner.is_nested = true;
    return inner;
  }

  /// Solves a branch, and keeps its minimum if that is the best. See DisjunctiveQp::solve. The
  /// value includes the start costs, and a branch that breaks a relay's rule has no point.
  BranchPoint attempt(Branch branch, const BranchPoint& near);
  /// The same for the branch that is nearest to x.
  BranchPoint attempt_near(const Vector& x);
  /// The same for a branch that a tree search has found.
  void attempt(const Incumbent& found);
  /// Solves the problem without its disjunctions, unless that has been tried, and takes its bound.
  void solve_root();
  /// Keeps a point that is not feasible as the near miss, if it passes the limits least so far.
  void miss(const Vector& x);
  /// Notes a point for the windows to improve, if it is one.
  void start_at(BranchPoint point) {
    if (point.found()) starts.push_back(std::move(point));
  }
  [[nodiscard]] Incumbent incumbent_for_tree() const;

  /// Whether the bound leaves nothing to gain beyond this share of the best value.
  [[nodiscard]] bool is_closed(double relative_gap = closing_gap) const;
  /// Whether so much may be left to gain that it is worth more than the usual work.
  [[nodiscard]] bool has_wide_gap() const { return !is_nested && !is_closed(1e-2); }
  [[nodiscard]] bool is_infeasible() const { return lower_bound == infinity && !incumbent.found(); }
  [[nodiscard]] bool is_unbounded() const { return incumbent.value == -infinity; }
  /// Whether a wider search is unlikely to pay: the best schedule has few and long runs, and either
  /// starts of different origins have led to it or it follows a sure guide. A user who asks for
  /// more effort gets that search anyway.
  [[nodiscard]] bool is_calm() const;
  /// Whether a coarser grid has found the runs, so that only their ends are left to adjust.
  [[nodiscard]] bool only_refines() const { return has_sure_guide && is_calm(); }
  /// Whether the present heuristic must end.
  [[nodiscard]] bool is_spent() const { return budget.spent() >= work_limit || budget.stopped(); }

  /// For random numbers that differ from one heuristic's turn to the next.
  [[nodiscard]] unsigned seed() { return ++seeds_; }
  /// About the root. Null if it is too large, or the problem has no time or no choices.
  [[nodiscard]] const LinearModel* linear_model();
  /// Only for a problem in time.
  [[nodiscard]] const Spread& spread();

  const DisjunctiveQp& program;
  Budget& budget;
  double effort;
  bool is_nested = false;
  /// Whether a start comes from a coarser grid whose search was closed or calm.
  bool has_sure_guide = false;
  /// Whether the incumbent was sought without regard to its cost.
  bool has_rough_point = false;
  /// A second dive on the linear model would end where the first has.
  enum class Dive { untried, beaten, best };
  Dive dive = Dive::untried;
  /// What the present list of heuristics may take together, without any that they earn.
  double planned_work = 0;
  /// What the budget may have spent at the end of the present heuristic.
  double work_limit = infinity;

  BranchPoint incumbent;
  double lower_bound;
  /// The minimum without any disjunction, once a heuristic has needed it.
  BranchPoint root;
  /// While there is no incumbent: the variables of a point that is nearly feasible, if any.
  Vector near_miss;
  /// Feasible points of different origins, each worth improving.
  std::vector<BranchPoint> starts;
  /// What has become of the earlier ones.
  std::vector<BranchPoint> local_minima;
  /// Hears of each new best value.
  std::function<void()> on_improvement = [] {};

 private:
  std::optional<Spread> spread_;
  std::optional<std::optional<LinearModel>> linear_model_;
  bool has_tried_root_ = false;
  unsigned seeds_ = 0;
};

}  // namespace orcon::mip
