#include "mip/tree/primal_relaxation.h"

#include "mip/relays/level_disjunctions.h"
#include "qp/kkt_dual.h"

namespace orcon::mip {
namespace {

/// Whether these sides are proven to contradict the limits, by the search for the point nearest to
/// zero, in which the objective plays no part.
bool contradict(const DisjunctiveQp& program, const Pick& sides, Budget& budget) {
  const DisjunctiveQp nearest = program.nearest_to_zero();
  KktDual dual(nearest.form(), {}, budget);
  DualSolver solver(dual, budget);
  for (const int side : sides_on(nearest.logic(), {sides})) solver.enforce(side);
  return solver.solve() == QpResult::Outcome::infeasible &&
         dual.is_refuted_by(solver.certificate());
}

class PrimalRelaxation final : public SearchRelaxation {
 public:
  PrimalRelaxation(Search& search, double relative_gap)
      : SearchRelaxation(search, relative_gap),
        levels_(search.program),
        program_(levels_.program()),
        decisions_(program_.logic()) {}

  [[nodiscard]] Branching solve(TreeNode& node, double& /*least_cut*/) override {
    Pick sides;
    decisions_.undo_to(0);
    for (const int decision : node.decisions)
      decisions_.make(decision, [&](int side) { sides.push_back(side); });
    const std::optional<std::vector<int>> earliest = levels_.propagate(decisions_, sides);
    if (earliest) point_ = program_.solve({sides}, point_, search_.budget);
    search_.budget.spend(200.0 * levels_.count());
    if (!earliest || (point_.value == infinity && (program_.is_refuted(point_) ||
                                                   contradict(program_, sides, search_.budget)))) {
      node.bound = infinity;
      return {};
    }
    const int option = branch_on(*earliest, node.bound);
    if (option < 0) return {};
    return {{{option, node.bound}, {Decisions::without(option), node.bound}}};
  }

  void save(int depth) override {
    saved_.resize(depth);
    saved_.push_back(point_);
  }
  void restore(int depth) override { point_ = saved_[depth]; }

 private:
  /// Raises the bound by the node's point, and returns the option to branch on, or -1.
  int branch_on(const std::vector<int>& earliest, double& bound) {
    // Its children may be easier to solve, or show that the problem is unbounded.
    if (!point_.found()) return earliest.empty() ? -1 : earliest[0];
    bound = std::max(bound, program_.bound_from(point_) + levels_.least_cost(decisions_, point_));
    if (bound >= cutoff()) return -1;
    const Vector violations = program_.form().violations(point_.x);
    const int violated = decisions_.most_violated(violations.array() - held_to_rounding);
    if (violated < 0 &&
        point_.value + switching_cost(search_.program.relays, point_.x, program_.stages()) < best())
      search_.attempt_near(point_.x);
    if (bound >= cutoff()) return -1;
    if (earliest.empty()) return violated;
    return *std::min_element(earliest.begin(), earliest.end(), [&](int a, int b) {
      return violation_of(decisions_.alternative(a), violations) <
             violation_of(decisions_.alternative(b), violations);
    });
  }

  LevelDisjunctions levels_;
  const DisjunctiveQp& program_;
  Decisions decisions_;
  /// Of the last node, from which the next one starts.
  BranchPoint point_;
  std::vector<BranchPoint> saved_;
};

}  // namespace

void SearchRelaxation::unpack(double value, const Team::Message& message) {
  if (value == best() && message == pack()) return;
  search_.incumbent = {};
  if (value == -infinity) search_.incumbent.value = value;
  if (!message.empty()) search_.attempt_near(to_vector(message));
}

SearchState search_primal_tree(Search& search, double relative_gap, const Team& team,
                               const std::function<bool()>& stop,
                               const std::function<void(const SearchState&)>& report) {
  PrimalRelaxation nodes(search, relative_gap);
  Tree tree(nodes, search.lower_bound,
            search.program.relays.empty() ? Tree::Dive::never : Tree::Dive::at_first_leaf, team,
            stop);
  const auto state = [&] {
    search.lower_bound = std::max(search.lower_bound, tree.lower_bound());
    return SearchState{search.incumbent_for_tree(), search.lower_bound, tree.nodes()};
  };
  tree.run(std::numeric_limits<std::int64_t>::max(), [&] {
    if (report) report(state());
  });
  return state();
}

}  // namespace orcon::mip
