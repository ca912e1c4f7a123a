#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "convex/dual_solver.h"
#include "core/choices.h"
#include "core/decisions.h"
#include "core/team.h"

namespace orcon {

/// A feasible point, as the branch that holds it.
struct Incumbent {
  double value = infinity;
  /// Absent while only the value is known.
  std::optional<Branch> branch;
  /// A guess of the active rows.
  std::vector<int> active;
};

/// How far below the incumbent a bound may lie and still close a node.
struct Gap {
  double relative = 0;
  double absolute = 0;

  [[nodiscard]] double at(double value) const {
    return std::max(absolute, relative * std::abs(value));
  }
};

/// Branch and bound on the choices of a dual model: one child takes an alternative of a violated
/// choice, and the other does without it. It dives depth first from the open node with the least
/// bound, and can be resumed. In a team, every member makes the same calls and sees the same
/// results between them.
class TreeSearch {
 public:
  TreeSearch(DualModel& model, const Logic& logic, Incumbent incumbent, const Gap& gap,
             const Team& team, Budget& budget);

  /// Works on about this many more nodes, or until the budget has spent the limit. `report` is
  /// called every few milliseconds.
  void run(std::int64_t node_budget, const std::function<void()>& report = {},
           double work_limit = infinity);

  /// For a model that underestimates feasible points, whose leaves are therefore no incumbents.
  void only_bound() { keeps_leaves_ = false; }

  /// Takes a point that was found elsewhere, if it is better.
  void offer(const Incumbent& candidate);

  [[nodiscard]] bool finished() const { return finished_; }
  [[nodiscard]] bool stopped() const { return stopped_; }
  [[nodiscard]] const Incumbent& incumbent() const { return incumbent_; }
  /// Valid at any time, with an allowance for rounding. It may leave a gap when the search has
  /// finished.
  [[nodiscard]] double lower_bound() const { return lower_bound_; }
  [[nodiscard]] std::int64_t nodes() const { return team_nodes_; }

 private:
  struct OpenNode {
    double bound = -infinity;
    std::vector<int> decisions;

    bool operator<(const OpenNode& other) const { return bound > other.bound; }
    /// Its memory, in decisions.
    [[nodiscard]] int weight() const { return length(decisions) + 16; }
  };

  /// The second child of a node on the current dive.
  struct Sibling {
    DualSolver::Checkpoint parent;
    int decision_count = 0;
    int decision = 0;
    double bound = 0;
  };

  struct Branching {
    /// -1 if the node is not split.
    int option = -1;
    double bound_with = 0;
    double bound_without = 0;
  };

  [[nodiscard]] double cutoff() const;
  void work(std::int64_t node_limit, double work_limit);
  void dive(const OpenNode& start, const std::function<bool()>& pause);
  /// Solves the current node, and says how to split it if it stays open.
  [[nodiscard]] Branching process(double inherited_bound);
  /// Closes a node whose rows seem to contradict each other, with the bound that is shown.
  void close_infeasible(double inherited_bound);
  /// Chooses among the violated choices. Options that cannot beat the cutoff are `hopeless`.
  [[nodiscard]] Branching scan_choices(double own_bound, std::vector<int>& hopeless);
  /// Enforcing an option raises the bound by at least this much.
  [[nodiscard]] double least_rise(int option);
  [[nodiscard]] Branching split_undecided(double bound) const;
  void decide(int decision);
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }
  void push(OpenNode node);
  [[nodiscard]] OpenNode pop();
  void shelve(int decision_count, int decision, double bound);
  void synchronize();
  void rebalance(const std::vector<int>& open_counts);

  DualModel& model_;
  const Logic& logic_;
  Gap gap_;
  const Team& team_;
  Budget& budget_;
  DualSolver solver_;
  Decisions decisions_;
  DualSolver::Checkpoint root_;
  Incumbent incumbent_;

  /// A heap with the least bound on top, and a stack for the nodes that would overfill it.
  std::vector<OpenNode> heap_;
  std::vector<OpenNode> overflow_;
  std::int64_t stored_decisions_ = 0;
  std::vector<Sibling> siblings_;
  /// The rise and the number of each open option of the choice at hand.
  std::vector<std::pair<double, int>> rises_;

  /// The value of the last incumbent that the team agreed on.
  double shared_value_ = infinity;
  double closed_bound_ = infinity;
  double lower_bound_ = -infinity;
  std::int64_t own_nodes_ = 0;
  std::int64_t team_nodes_ = 0;
  bool keeps_leaves_ = true;
  bool finished_ = false;
  bool stopped_ = false;
};

}  // namespace orcon
