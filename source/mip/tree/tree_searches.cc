#include <algorithm>

#include "mip/linear/linear_search.h"
#include "mip/patience.h"
#include "mip/relays/domains.h"
#include "mip/relays/relay_search.h"
#include "mip/tree/primal_relaxation.h"
#include "qp/kkt_dual.h"

namespace orcon::mip {
namespace {

/// The nodes of each phase at an effort of 1. A tree that needs many more seldom finds anything.
constexpr double nodes_to_improve = 3000;
constexpr double nodes_to_find_a_point = 20'000;
/// About a minute, for a proof that rounding has left open.
constexpr double careful_work = 1e11;
constexpr double most_hunting_work = 2e9;
/// A multiple of the default work, for a tree with relays that has no feasible point.
constexpr double hunting_factor = 4;

SearchState search_all_branches(Search& search, SearchSettings settings, const Team& team) {
  if (search.program.set().contradictory) return {{}, infinity, 0};
  const StandardForm& form = search.program.form();
  settings.gap.absolute = search.program.noise();
  KktDual model(form, {}, search.budget);
  if (!model.convex()) return {};
  SearchState state;
  if (model.consistent()) {
    model.measure_errors();
    state = search_globally(model, search.program.logic(), search.incumbent_for_tree(), settings,
                            team, search.budget);
  } else if (model.equalities_contradict()) {
    state.lower_bound = infinity;
  }
  search.lower_bound = std::max(search.lower_bound, state.lower_bound);
  search.attempt(state.incumbent);
  return state;
}

/// With rows beyond a stage many branches are infeasible. A tree finds out which much faster for an
/// objective with full curvature, but its nodes are still too dear for a limit on their number.
void hunt_for_a_point(Search& search, SearchSettings settings) {
  constexpr double hunting_effort = 5;
  const DisjunctiveQp nearest = search.program.nearest_to_zero();
  const double end = search.budget.spent() + hunting_effort * search.effort *
                                                 std::min(default_work(nearest), most_hunting_work);
  bool has_point = false;
  Budget budget([&] {
    return has_point || search.budget.stopped() || search.budget.spent() + budget.spent() > end;
  });
  Search hunt(nearest, budget);
  settings.report = [&](const SearchState& state) {
    has_point = state.incumbent.branch.has_value();
  };
  const SearchState state = search_all_branches(hunt, settings, Team());
  search.budget.spend(budget.spent());
  if (hunt.is_infeasible()) search.lower_bound = infinity;
  if (state.incumbent.branch) search.start_at(search.attempt(*state.incumbent.branch, {}));
}

/// For relays beside continuous variables. The linear tree is much the faster, but its tangents
/// leave squares open, so then it only gets a first turn.
SearchState prove_mixed(Search& search, double relative_gap, const Team& team,
                        const std::function<void(const SearchState&)>& report) {
  SearchState linear{search.incumbent_for_tree(), search.lower_bound, 0};
  if (suits_linear_model(search)) {
    const LinearModel* model = search.linear_model();
    const double end = model != nullptr && model->has_no_squares
                           ? infinity
                           : search.budget.spent() + search.effort * default_work(search.program);
    linear = search_linear_tree(
        search, relative_gap, team,
        [&] { return search.budget.stopped() || search.budget.spent() > end; }, report);
  }
  if (!team.any(!search.is_closed(relative_gap))) return linear;
  const auto after_linear = [&](SearchState state) {
    state.nodes += linear.nodes;
    return state;
  };
  return after_linear(search_primal_tree(
      search, relative_gap, team, [&] { return search.budget.stopped(); },
      [&](const SearchState& state) { report(after_linear(state)); }));
}

}  // namespace

void search_tree(Search& search) {
  const bool found = search.incumbent.found();
  if (search.only_refines()) return;
  SearchSettings settings;
  settings.gap.relative = default_gap;
  settings.node_limit =
      std::llround(search.effort * (found ? nodes_to_improve : nodes_to_find_a_point)) + 1;
  if (found) {
    // The root's solve cannot pause, and takes a dense column for each active side.
    const double active = length(search.program.active_sides(search.incumbent));
    const double root_work = active * active * (active + length(search.program.set().sides)) / 2;
    if (search.budget.spent() + root_work > search.work_limit) return;
    settings.work_limit = search.work_limit;
  }
  if (!found && search.program.has_wide_rows()) return hunt_for_a_point(search, settings);
  search_all_branches(search, settings, Team());
  if (!found) search.start_at(search.incumbent);
}

void search_relay_tree(Search& search) {
  const bool is_needed = link_steps(search.program.relays) && !Domains(search.program).are_finite();
  if (search.incumbent.found() && !is_needed) return;
  const double hunt_limit =
      search.budget.spent() + hunting_factor * search.effort * default_work(search.program);
  const auto stop = [&] {
    return search.incumbent.found() ? search.is_spent()
                                    : search.budget.spent() > hunt_limit || search.budget.overdue();
  };
  search_primal_tree(search, default_gap, Team(), stop);
}

void bound_by_tree(Search& search) {
  const DisjunctiveQp& program = search.program;
  // A root that has failed may have used up the work, and then there is no bound at all.
  if (search.lower_bound == -infinity) allow_trial_work(search);
  if (search.is_spent() || has_finite_paths(program)) return;
  if (suits_linear_model(search)) {
    search_linear_tree(search, default_gap, Team(), [&] { return search.is_spent(); });
  } else if (program.relays.empty() && search.incumbent.found()) {
    search_tree(search);
  } else if (!program.relays.empty()) {
    search_primal_tree(search, default_gap, Team(), [&] { return search.is_spent(); });
  }
}

void find_any_branch(Search& search) {
  if (!search.incumbent.found()) search_tree(search);
}

SearchState prove(Search& search, double relative_gap, const Team& team,
                  const std::function<void(const SearchState&)>& report) {
  SearchSettings settings;
  // A margin for the rounding of the final solve.
  settings.gap.relative = 0.9 * relative_gap;
  if (!search.program.relays.empty()) {
    const bool is_finite = Domains(search.program).are_finite();
    // The tree on the dual is much the faster, but it knows only disjunctions.
    if (is_finite || link_steps(search.program.relays)) {
      relax_relays(search);
      if (is_finite) return prove_by_paths(search, settings.gap.relative, team, report);
      return prove_mixed(search, settings.gap.relative, team, report);
    }
  }
  settings.valid_forms = find_valid_forms(search.program.set());
  settings.report = report;
  if (search.program.has_wide_rows() || search.program.form().hessian->linear_scale > 0) {
    // The tree's own root may take very long here, and is often all that is needed.
    search.solve_root();
    if (!team.any(!search.is_closed(settings.gap.relative)))
      return {search.incumbent_for_tree(), search.lower_bound, 1};
  }
  SearchState state = search_all_branches(search, settings, team);
  state.lower_bound = std::max(state.lower_bound, search.lower_bound);
  const bool is_decided =
      search.is_closed(relative_gap) || search.is_infeasible() || search.is_unbounded();
  if (!search.program.is_in_time() || team.any(is_decided || search.budget.stopped())) return state;
  const double end = search.budget.spent() + careful_work * search.effort;
  SearchState careful = search_primal_tree(search, settings.gap.relative, team, [&] {
    return search.budget.stopped() || search.budget.spent() > end;
  });
  careful.nodes += state.nodes;
  return careful;
}

}  // namespace orcon::mip
