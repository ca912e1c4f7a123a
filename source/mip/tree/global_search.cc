#include "mip/tree/global_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <list>
#include <optional>

#include "mip/tree/decomposition.h"
#include "mip/tree/hull.h"
#include "mip/tree/reweighting.h"

namespace orcon::mip {
namespace {

constexpr std::int64_t nodes_per_turn = 10'000;
/// The decomposition keeps W for all its rows.
constexpr int most_rows_to_decompose = 12'000;

/// A tree with its nodes.
struct DualTree {
  DualTree(DualModel& model, const Logic& logic, Incumbent incumbent, const Gap& gap,
           const Team& team, Budget& budget, double work_limit)
      : nodes(model, logic, std::move(incumbent), gap, budget),
        tree(nodes, nodes.root_bound, Tree::Dive::after_many_nodes, team,
             [&budget, work_limit] { return budget.stopped() || budget.spent() >= work_limit; }) {}

  DualRelaxation nodes;
  Tree tree;
};

class GlobalSearch {
 public:
  GlobalSearch(DualModel& model, const Logic& logic, const SearchSettings& settings,
               const Team& team, Budget& budget)
      : model_(model), logic_(logic), settings_(settings), team_(team), budget_(budget) {}

  SearchState run(const Incumbent& incumbent) {
    state_.incumbent = incumbent;
    DualTree plain = tree_on(model_, logic_);
    advance(plain, std::min(nodes_per_turn, settings_.node_limit));
    if (plain.tree.finished() || done()) return state_;

    if (settings_.use_decomposition && model_.proximal_rows.empty() &&
        model_.size() <= most_rows_to_decompose) {
      for (const double correlation : {0.2, 0.05}) {
        while (!done() && search_blocks(correlation)) {
        }
      }
    }
    if (done()) return state_;

    // Vanishing forms give about the hull's bound, with a third of its rows.
    const bool wants_hull =
        settings_.use_hull && (settings_.valid_forms.empty() || !all_forms_vanish());
    if (const auto hull = wants_hull ? HullDual::if_strong(model_, logic_) : nullptr) {
      DualTree tight = tree_on(*hull, hull->logic());
      advance(tight, settings_.node_limit);
      std::vector<int>& active = state_.incumbent.active;
      active.erase(std::remove_if(active.begin(), active.end(),
                                  [&](int row) { return row >= model_.size(); }),
                   active.end());
    } else if (settings_.node_limit > nodes_per_turn) {
      race_with_reweighted(plain);
      if (done()) return state_;

      advance(plain, settings_.node_limit);
    }
    return state_;
  }

 private:
  [[nodiscard]] bool done() const {
    const double best = state_.incumbent.value;
    return stopped_ || budget_.spent() >= settings_.work_limit ||
           (std::isfinite(best) && state_.lower_bound >= settings_.gap.cutoff(best));
  }

  [[nodiscard]] bool all_forms_vanish() const {
    const std::vector<ValidForm>& forms = settings_.valid_forms;
    return std::all_of(forms.begin(), forms.end(),
                       [](const ValidForm& form) { return form.vanishes; });
  }

  bool team_stops() { return stopped_ = stopped_ || team_.any(budget_.stopped()); }

  void report() const {
    if (settings_.report) settings_.report(state_);
  }

  [[nodiscard]] DualTree tree_on(DualModel& model, const Logic& logic) const {
    return {model, logic, state_.incumbent, settings_.gap, team_, budget_, settings_.work_limit};
  }

  void advance(DualTree& search, std::int64_t nodes) {
    Tree& tree = search.tree;
    Incumbent& own = search.nodes.incumbent;
    if (state_.incumbent.value < own.value) own = state_.incumbent;
    const std::int64_t other_nodes = state_.nodes - tree.nodes();
    const auto update = [&] {
      state_.nodes = other_nodes + tree.nodes();
      state_.lower_bound = std::max(state_.lower_bound, tree.lower_bound());
      if (own.value < state_.incumbent.value) state_.incumbent = own;
      report();
    };
    update();
    tree.run(nodes, update);
    if (tree.stopped()) team_stops();
  }

  /// Either tree may be the far quicker one, so they take turns. The one with the higher bound gets
  /// more of the work.
  void race_with_reweighted(DualTree& first) {
    const auto model = reweighted(model_, settings_.valid_forms, [&] { return team_stops(); });
    if (team_.any(!model)) return;
    DualTree second = tree_on(*model, logic_);
    second.nodes.keeps_leaves = all_forms_vanish();
    constexpr double leader_share = 3;
    const std::array trees{&first, &second};
    std::array<double, 2> work{};
    while (!done() && !first.tree.finished() && !second.tree.finished()) {
      const int turn = work[0] <= work[1] ? 0 : 1;
      const bool leads =
          trees.at(turn)->tree.lower_bound() > trees.at(1 - turn)->tree.lower_bound();
      const double spent = budget_.spent();
      advance(*trees.at(turn), nodes_per_turn / 10 * team_.size());
      for (const Team::Message& own : team_.all_gather({budget_.spent() - spent}))
        work.at(turn) += own[0] / (leads ? leader_share : 1);
    }
  }

  /// The minimum on a branch, with its multipliers.
  std::optional<Incumbent> solve_branch(const Branch& branch, Vector& multipliers) {
    DualSolver solver(model_, budget_);
    for (const int row : sides_on(logic_, branch)) solver.enforce(row);
    const bool solved = solver.solve() == DualSolver::Outcome::solved;
    if (team_stops() || !solved) return std::nullopt;
    multipliers = solver.multipliers();
    branch_allowance_ = solver.allowance();
    return Incumbent{solver.value(), nearest_branch(logic_.disjunctions, solver.violations()),
                     solver.active()};
  }

  /// Bounds the problem by its blocks around the incumbent. Tells whether that led to a better
  /// incumbent, around which the blocks are then worth searching again.
  bool search_blocks(double correlation) {
    if (!state_.incumbent.branch) return false;
    Vector multipliers;
    const std::optional<Incumbent> centre = solve_branch(*state_.incumbent.branch, multipliers);
    if (!centre) return false;
    const std::vector<Block> blocks =
        decompose(model_, logic_, multipliers, correlation, [&] { return team_stops(); });
    if (blocks.empty()) return false;

    const Gap share{0, 0.9 * settings_.gap.at(centre->value) / length(blocks)};
    std::list<DualTree> trees;
    for (const Block& block : blocks) {
      trees.emplace_back(*block.model, block.logic, Incumbent{0, {}, {}}, share, team_, budget_,
                         settings_.work_limit);
    }
    const auto update_bound = [&] {
      double bound = centre->value - branch_allowance_;
      for (const DualTree& own : trees) bound += own.tree.lower_bound();
      state_.lower_bound = std::max(state_.lower_bound, bound);
      report();
    };
    // The blocks take turns, so that the bound is good whenever the search stops.
    const std::int64_t turn = std::min(nodes_per_turn, settings_.node_limit);
    for (bool open = true; open && !stopped_ && budget_.spent() < settings_.work_limit;) {
      open = false;
      for (DualTree& own : trees) {
        Tree& tree = own.tree;
        const std::int64_t other_nodes = state_.nodes - tree.nodes();
        tree.run(turn, [&] {
          state_.nodes = other_nodes + tree.nodes();
          update_bound();
        });
        if (tree.stopped()) team_stops();
        open = open || (!tree.finished() && tree.nodes() < settings_.node_limit);
      }
    }
    update_bound();

    Branch branch = *centre->branch;
    auto block = blocks.begin();
    for (const DualTree& own : trees) {
      const Branch picks = own.nodes.incumbent.branch.value_or(Branch());
      for (int k = 0; k < length(picks); ++k) {
        Pick& pick = branch[block->disjunctions[k]] = picks[k];
        for (int& side : pick) side = block->rows[side];
      }
      ++block;
    }
    const std::optional<Incumbent> joined =
        branch == centre->branch || stopped_ ? centre : solve_branch(branch, multipliers);
    const double before = state_.incumbent.value;
    if (!joined || joined->value >= before - share.absolute / 2) return false;
    state_.incumbent = *joined;
    return true;
  }

  DualModel& model_;
  const Logic& logic_;
  const SearchSettings& settings_;
  const Team& team_;
  Budget& budget_;
  SearchState state_;
  /// For the rounding in the value of the branch that was solved last.
  double branch_allowance_ = 0;
  bool stopped_ = false;
};

}  // namespace

SearchState search_globally(DualModel& model, const Logic& logic, const Incumbent& incumbent,
                            const SearchSettings& settings, const Team& team, Budget& budget) {
  return GlobalSearch(model, logic, settings, team, budget).run(incumbent);
}

}  // namespace orcon::mip
