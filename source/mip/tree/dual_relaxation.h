#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/team.h"
#include "mip/disjunctions.h"
#include "mip/tree/decisions.h"
#include "mip/tree/tree.h"
#include "qp/dual_solver.h"

namespace orcon::mip {

/// A feasible point, as the branch that holds it.
struct Incumbent {
  double value = infinity;
  /// Absent while only the value is known.
  std::optional<Branch> branch;
  /// A guess of the active rows.
  std::vector<int> active;
};

/// The nodes of a dual model: one child takes an alternative of a violated disjunction, and the
/// other does without it. Its bounds have an allowance for rounding. It refers to its arguments.
class DualRelaxation final : public NodeRelaxation {
 public:
  DualRelaxation(DualModel& model, const Logic& logic, Incumbent start, const Gap& gap,
                 Budget& budget);

  [[nodiscard]] Branching solve(TreeNode& node, double& least_cut) override;
  void save(int depth) override;
  void restore(int depth) override;
  [[nodiscard]] double best() const override { return incumbent.value; }
  [[nodiscard]] double cutoff() const override { return gap_.cutoff(best()); }
  [[nodiscard]] Team::Message pack() const override;
  void unpack(double value, const Team::Message& message) override;

  Incumbent incumbent;
  double root_bound = -infinity;
  /// False for a model that underestimates feasible points, whose leaves are no incumbents.
  bool keeps_leaves = true;

 private:
  struct State {
    DualSolver::Checkpoint solver;
    int decisions = 0;
  };

  /// Of a node whose rows seem to contradict each other.
  [[nodiscard]] double bound_if_infeasible(double inherited_bound) const;
  /// Chooses among the violated disjunctions. Options that cannot beat the cutoff are `hopeless`.
  [[nodiscard]] Branching scan_disjunctions(double own_bound, std::vector<int>& hopeless,
                                            double& least_cut);
  /// Enforcing an option raises the bound by at least this much.
  [[nodiscard]] double least_rise(int option);
  [[nodiscard]] Branching split_undecided(double bound) const;
  void decide(int decision);

  DualModel& model_;
  const Logic& logic_;
  Gap gap_;
  Budget& budget_;
  DualSolver solver_;
  Decisions decisions_;
  bool has_infeasible_root_ = false;
  std::vector<State> saved_;
  /// The rise and the number of each open option of the disjunction at hand.
  std::vector<std::pair<double, int>> rises_;
};

}  // namespace orcon::mip
