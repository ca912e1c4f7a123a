#include <numeric>

#include "mip/linear/linear_search.h"
#include "mip/linear/regions.h"
#include "mip/linear/subproblem.h"
#include "mip/patience.h"
#include "mip/relays/domains.h"
#include "mip/tree/primal_relaxation.h"

namespace orcon::mip {
namespace {

std::vector<int> first_numbers(int count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

class LinearRelaxation final : public SearchRelaxation {
 public:
  LinearRelaxation(Search& search, const LinearModel& model, double relative_gap,
                   std::function<bool()> stop)
      : SearchRelaxation(search, relative_gap),
        model_(model),
        all_(model, model.linear, first_numbers(length(model.columns)),
             Vector::Zero(length(model.columns)), search.budget, std::move(stop)),
        costs_(length(model.columns)) {}

  [[nodiscard]] Branching solve(TreeNode& node, double& least_cut) override {
    Vector leaf;
    const Branching children =
        all_.solve(node, cutoff(), least_cut, Subproblem::Order::by_pseudo_costs, costs_, leaf);
    if (leaf.size() > 0) search_.attempt_near(model_.variables(leaf));
    return children;
  }
  // Any basis is a good start for the dual method.
  void save(int /*depth*/) override {}
  void restore(int /*depth*/) override {}

 private:
  const LinearModel& model_;
  Subproblem all_;
  PseudoCosts costs_;
};

}  // namespace

bool suits_linear_model(const Search& search) {
  // The entries of the readings and the squares with which a first solve takes a tenth of a second.
  constexpr double quick_entries = 1e5;
  const DisjunctiveQp& program = search.program;
  const bool has_prices = program.form().hessian->linear_scale > 0;
  const double variables = length(program.form().linear);
  const double dense_rows = length(program.used_readings()) + (has_prices ? 0 : variables);
  const bool has_no_better = !program.relays.empty() && !Domains(program).are_finite();
  return (program.has_wide_rows() || has_prices) &&
         (has_no_better || variables * dense_rows <= search.effort * quick_entries);
}

bool wants_linear_model(const Search& search) {
  // Tangents are a poor stand-in for squares, so there the model must have proved its worth.
  const bool is_outdone = search.dive == Search::Dive::beaten && search.program.relays.empty() &&
                          search.program.form().hessian->linear_scale == 0 && search.effort <= 1;
  return !search.incumbent.found() ||
         (!search.is_nested && !is_outdone && (search.has_wide_gap() || search.effort > 1) &&
          suits_linear_model(search));
}

bool wants_linear_start(const Search& search) {
  return wants_linear_model(search) &&
         !(has_finite_paths(search.program) && search.incumbent.found() && search.effort <= 1);
}

SearchState search_linear_tree(Search& search, double relative_gap, const Team& team,
                               const std::function<bool()>& stop,
                               const std::function<void(const SearchState&)>& report) {
  // Unlike a dive, a tree solves only one such program from scratch.
  const bool fits = length(search.program.form().linear) <= 2 * most_free_variables;
  const LinearModel* model = fits ? search.linear_model() : nullptr;
  if (team.any(model == nullptr) || model == nullptr)
    return {search.incumbent_for_tree(), search.lower_bound, 0};
  LinearRelaxation nodes(search, *model, relative_gap, stop);
  Tree tree(nodes, -infinity, Tree::Dive::at_first_leaf, team, stop);
  const auto state = [&] {
    if (model->is_relaxation) search.lower_bound = std::max(search.lower_bound, tree.lower_bound());
    return SearchState{search.incumbent_for_tree(), search.lower_bound, tree.nodes()};
  };
  // Its nodes are dear, so it reports often.
  constexpr int nodes_per_report = 20;
  while (!tree.finished() && !tree.stopped()) {
    tree.run(1L * nodes_per_report * team.size());
    if (report) report(state());
  }
  return state();
}

void branch_on_linear_model(Search& search) {
  if (!wants_linear_start(search)) return;
  // A tree that has not cut the gap by this share early on is unlikely to close it.
  constexpr double worthwhile_narrowing = 0.25;
  Patience patience(search, worthwhile_narrowing);
  const double first_bound = search.lower_bound;
  search_linear_tree(
      search, default_gap, Team(), [&] { return !patience.lasts(); },
      [&](const SearchState& state) {
        const double best =
            search.incumbent.found() ? search.incumbent.value : first_bound + std::abs(first_bound);
        (void)patience.notes(best - state.lower_bound);
      });
}

}  // namespace orcon::mip
