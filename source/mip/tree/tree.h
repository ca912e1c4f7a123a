#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "core/algebra.h"
#include "core/team.h"

namespace orcon::mip {

/// How far below the incumbent a bound may lie and still close a node.
struct Gap {
  double relative = 0;
  double absolute = 0;

  [[nodiscard]] double at(double value) const {
    return std::max(absolute, relative * std::abs(value));
  }
  [[nodiscard]] double cutoff(double best) const {
    return std::isfinite(best) ? best - at(best) : best;
  }
};

/// A part of the problem, which any rank can take up from the decisions that lead to it.
struct TreeNode {
  double bound = -infinity;
  std::vector<int> decisions = {};
};

/// What the tree needs of a problem: bounds, branches, and an incumbent that can be sent.
class NodeRelaxation {
 public:
  struct Child {
    int decision = 0;
    double bound = -infinity;
  };
  /// The first child is the more promising.
  using Branching = std::optional<std::pair<Child, Child>>;

  virtual ~NodeRelaxation() = default;

  /// Solves a node that descends from the state at hand. It may raise the node's bound, append
  /// decisions that follow, and find an incumbent. Without children the node is closed, and its
  /// bound is infinite if it is infeasible. It lowers `least_cut` to the bound of any other part
  /// that it rules out.
  [[nodiscard]] virtual Branching solve(TreeNode& node, double& least_cut) = 0;
  /// Keeps the state at hand for the second child at this depth of a dive. Depth 0 is the root.
  virtual void save(int depth) = 0;
  virtual void restore(int depth) = 0;

  /// The incumbent's value, which is -infinity if the problem is unbounded.
  [[nodiscard]] virtual double best() const = 0;
  /// A node with this bound holds nothing that is worth finding.
  [[nodiscard]] virtual double cutoff() const = 0;
  /// The incumbent, to and from another rank. Only a team calls these.
  [[nodiscard]] virtual Team::Message pack() const { return {}; }
  virtual void unpack(double /*value*/, const Team::Message& /*message*/) {}
};

/// Branch and bound, which can be resumed. It dives from the open node with the least bound. In a
/// team, every member makes the same calls and sees the same results between them. It refers to the
/// relaxation and the team.
class Tree {
 public:
  /// When a dive ends, and its other children wait among the open nodes.
  enum class Dive {
    /// For dear nodes.
    at_first_leaf,
    /// For cheap nodes, which cost more to take up than to solve.
    after_many_nodes,
    /// For bounds that say little about where the optimum is.
    never
  };

  /// Once `stop` is true on any member, the search ends for good.
  Tree(NodeRelaxation& relaxation, double root_bound, Dive dive, const Team& team,
       std::function<bool()> stop);

  /// Works on about this many more nodes. `report` is called every few milliseconds.
  void run(std::int64_t node_budget = std::numeric_limits<std::int64_t>::max(),
           const std::function<void()>& report = {});

  [[nodiscard]] bool finished() const { return finished_; }
  [[nodiscard]] bool stopped() const { return stopped_; }
  /// Valid at any time. It may leave a gap when the search has finished.
  [[nodiscard]] double lower_bound() const { return lower_bound_; }
  [[nodiscard]] std::int64_t nodes() const { return team_nodes_; }

 private:
  /// The second child of a node on the dive.
  struct Sibling {
    int parent_decisions = 0;
    NodeRelaxation::Child child;
  };

  void work(std::int64_t node_limit);
  void take_up(TreeNode node);
  /// Solves the dive's node, and moves on to its next one, if any.
  void step();
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }
  /// Moves a sibling to the open nodes.
  void shelve(Sibling& sibling);
  void end_dive();
  void push(TreeNode node);
  [[nodiscard]] TreeNode pop();
  [[nodiscard]] int open_count() const { return length(heap_) + length(overflow_); }
  [[nodiscard]] double own_bound();
  void synchronize();
  void rebalance(const std::vector<int>& open_counts);

  NodeRelaxation& relaxation_;
  Dive dive_;
  const Team& team_;
  std::function<bool()> stop_;

  /// The dive's next node, and the siblings on the way to it.
  std::optional<TreeNode> node_;
  std::vector<Sibling> siblings_;
  /// A heap with the least bound on top, and a stack for the nodes that would overfill it.
  std::vector<TreeNode> heap_;
  std::vector<TreeNode> overflow_;
  std::int64_t stored_decisions_ = 0;

  /// The value of the last incumbent that the team agreed on.
  double shared_value_ = infinity;
  double closed_bound_ = infinity;
  double lower_bound_ = -infinity;
  std::int64_t own_nodes_ = 0;
  std::int64_t team_nodes_ = 0;
  bool finished_ = false;
  bool stopped_ = false;
};

/// For the parts of a message.
void append_list(Team::Message& message, const std::vector<int>& list);
[[nodiscard]] std::vector<int> take_list(Team::Message::const_iterator& cursor);

}  // namespace orcon::mip
