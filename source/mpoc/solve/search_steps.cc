// The steps that see disjunctions.

#include <algorithm>
#include <cmath>

#include "mip/linear/linear_search.h"
#include "mip/relays/relay_search.h"
#include "mpoc/feasibility.h"
#include "mpoc/solve/steps.h"

namespace orcon::mpoc {
namespace {

/// The share of the default work for a grid whose result only starts the next.
constexpr double coarse_share = 0.25;
/// A model that moves the objective by less than this share leaves the ranking of branches alone.
constexpr double harmless_change = 1e-4;
/// The same for relays, whose objective jumps. It is about what two beams differ by.
constexpr double harmless_for_relays = 2e-3;
/// A value is in doubt if its errors may exceed this share of it.
constexpr double doubtful_share = 1e-9;
/// Of a problem that is stated in full, a gap above this in the user's units is never rounding.
constexpr double largest_rounding_gap = 1e-9;
/// A bound that is within this share of the objective has met it, as far as a branch is solved.
constexpr double closed_share = 1e-6;
/// The most work for a bound that nobody has asked for. It is about half a second.
constexpr double bounding_work = 1e9;

void start_from(Search& search, const Vector& visible, const Vector& units) {
  const Vector x = visible.cwiseQuotient(units);
  if (!(max_norm(x) < diverged_size)) return;
  search.start_at(search.attempt_near(x));
}

void run_reported(const std::vector<Heuristic>& heuristics, Search& search, double work,
                  const Solving& solving, double unit) {
  const auto& listener = solving.monitor.search;
  run_heuristics(heuristics, search, work, [&](const char* name, bool has_ended) {
    if (listener)
      listener({name, has_ended, unit * search.incumbent.value, unit * search.lower_bound});
  });
}

/// Records a search's bound. Rounding may hide far lower values along a flat direction.
void take_bound(Solving& solving, const Search& search) {
  const DisjunctiveQp& program = search.program;
  const bool is_convex = !program.has_choices() && search.incumbent.found();
  double bound = is_convex ? program.bound_from(search.incumbent) : search.lower_bound;
  if (program.form().is_bounded) bound = std::max(bound, 0.0);
  bound = std::min(bound, search.incumbent.value);
  if (!std::isfinite(bound) || solving.is_nearly_flat()) return;
  solving.result.lower_bound = solving.scaled.units().objective * bound;
  const bool is_closed =
      search.incumbent.found() &&
      bound >= Gap{closed_share, 2 * program.noise()}.cutoff(search.incumbent.value);
  solving.result.closure =
      !is_closed ? Closure::open : (is_convex ? Closure::convex : Closure::closed);
}

/// Records what a search on the finest grid has found.
void take_result(Solving& solving, const Search& search) {
  if (search.is_unbounded()) {
    solving.finding = Finding::unbounded;
  } else if (search.incumbent.found()) {
    solving.finding = Finding::branch_minimum;
    const DisjunctiveQp& program = search.program;
    solving.is_in_doubt =
        !(program.shortfall_of(search.incumbent) + program.slope_at(search.incumbent) <=
          doubtful_share * std::abs(search.incumbent.value));
    solving.move_to(search.incumbent.x.cwiseProduct(
        solving.formulation().visible(solving.scaled.units().variables)));
    solving.multipliers = search.incumbent.multipliers;
    // A model in time may still change, and its bound would cost a search each time, unless this
    // one has closed.
    if (!solving.options.prove_global && !solving.is_in_doubt &&
        (solving.formulation().is_stated_in_full() || !program.has_choices() || search.is_closed()))
      take_bound(solving, search);
  } else if (search.is_infeasible()) {
    solving.finding = Finding::infeasible;
  }
}

/// A search on the finest grid that starts from the point at hand.
Search search_from_point(Solving& solving) {
  Search search(solving.program(), solving.budget, solving.options.effort);
  start_from(search, solving.formulation().visible(solving.result.x),
             solving.formulation().visible(solving.scaled.units().variables));
  return search;
}

/// What one grid hands to the next.
struct Guide {
  /// The visible variables of the best point, or else of any start.
  std::optional<Vector> point;
  bool is_sure = false;
};

Guide search_grid(Solving& solving, int index, Guide guide) {
  std::optional<Vector>& point = guide.point;
  const Formulation& formulation = *solving.instance.grids[index];
  const bool is_finest = &formulation == &solving.formulation();
  const Units units = formulation.units.value_or(solving.scaled.units());
  std::optional<DisjunctiveQp> coarse;
  if (!is_finest)
    coarse.emplace(disjunctive_qp(formulation, ScaledProblem(*formulation.problem, units)));
  const DisjunctiveQp& program = coarse ? *coarse : solving.program();
  solving.announce(
      "Searching " + std::to_string(program.disjunctions().size()) + " choices" +
      (is_finest ? "" : " on a grid of " + std::to_string(formulation.stages - 1) + " steps"));

  Search search(program, solving.budget, solving.options.effort);
  search.has_sure_guide = guide.is_sure;
  const Vector visible_units = formulation.visible(units.variables);
  if (point) start_from(search, *point, visible_units);
  if (solving.relaxed && solving.relaxed_grid == index) {
    start_from(search, *solving.relaxed, visible_units);
    if (!point) point = solving.relaxed;
  }
  if (solving.scope == Scope::local) {
    run_reported(local_heuristics(), search, infinity, solving, units.objective);
  } else {
    // A long search begins with shorter ones, so that it has a good point whenever it is stopped.
    constexpr double growth = 8;
    for (double effort = 1; effort < growth * solving.options.effort || effort == 1;
         effort *= growth) {
      search.effort = std::min(effort, solving.options.effort);
      run_reported(thorough_heuristics(program), search,
                   (is_finest ? 1 : coarse_share) * default_work(program), solving,
                   units.objective);
    }
  }
  if (is_finest) take_result(solving, search);
  if (!search.incumbent.found()) return {point, false};
  return {search.incumbent.x.cwiseProduct(visible_units), search.is_closed() || search.is_calm()};
}

}  // namespace

void search_disjunctions(Solving& solving) {
  if (!solving.options.polish || !solving.is_convex) return;
  const auto& grids = solving.instance.grids;
  const bool uses_all = solving.scope == Scope::thorough && relies_on_search(solving.options);
  Guide guide;
  std::optional<Vector>& point = guide.point;
  for (int index = uses_all ? 0 : length(grids) - 1; index < length(grids); ++index) {
    if (point)
      point = resampled(point->reshaped(grids[index]->visible_per_stage, grids[index - 1]->stages),
                        grids[index]->stages - 1)
                  .reshaped();
    const bool is_finest = index + 1 == length(grids);
    // If time runs out, this may be all there is.
    if (point && is_finest) solving.move_to(*point);
    if (solving.budget.overdue()) continue;
    if (is_finest || !point || !solving.budget.stopped())
      guide = search_grid(solving, index, guide);
  }
}

void adjust_branch(Solving& solving) {
  const double unit = solving.scaled.units().objective;
  Search search = search_from_point(solving);
  const double before = solving.result.objective / unit;
  const double work = default_work(search.program);
  const bool has_relays = !search.program.relays.empty();
  if (!search.incumbent.found()) {
    search.near_miss = solving.formulation().visible(solving.scaled.scaled(solving.result.x));
    if (has_relays) repair_path(search, search.near_miss);
  }
  if (!search.incumbent.found()) repair_near_miss(search);
  if (!search.incumbent.found()) {
    run_reported(thorough_heuristics(search.program), search, work, solving, unit);
  } else if (solving.scope == Scope::thorough &&
             !(std::abs(search.incumbent.value - before) <=
               Gap{has_relays ? harmless_for_relays : harmless_change, search.program.noise()}.at(
                   before))) {
    run_reported(adjusting_heuristics(search.program), search, work, solving, unit);
  }
  take_result(solving, search);
}

void bound_optimum(Solving& solving) {
  if (!solving.is_convex) return;
  Search search = search_from_point(solving);
  const double before = search.incumbent.value;
  if (search.program.has_choices())
    run_reported(bounding_heuristics(), search, bounding_work, solving,
                 solving.scaled.units().objective);
  if (search.incumbent.value < Gap{harmless_for_relays, search.program.noise()}.cutoff(before) &&
      std::isfinite(before))
    take_result(solving, search);
  take_bound(solving, search);
  // The point at hand need not be the minimum of its branch.
  const double own = solving.objective() / solving.scaled.units().objective;
  if (search.incumbent.value < Gap{closed_share, 2 * search.program.noise()}.cutoff(own))
    solving.result.closure = Closure::open;
}

void agree(Solving& solving) {
  const Team& team = solving.team;
  if (team.size() == 1) return;
  Vector& x = solving.result.x;
  double value = is_feasible(solving.scaled, x, solving.options.tolerance)
                     ? solving.instance.problem().objective(x) + solving.switching()
                     : infinity;
  if (solving.finding == Finding::unbounded) value = -infinity;
  const std::vector<Team::Message> states = team.all_gather(
      {value, -static_cast<double>(solving.finding), static_cast<double>(solving.outcome)});
  const auto best = std::min_element(states.begin(), states.end());
  const auto leader = static_cast<int>(best - states.begin());
  const Vector own = team.rank() == leader ? x : Vector();
  x = to_vector(team.all_gather({own.begin(), own.end()})[leader]);
  solving.finding = static_cast<Finding>(-(*best)[1]);
  solving.outcome = static_cast<NlpResult::Outcome>((*best)[2]);
}

void prove_optimum(Solving& solving) {
  if (!solving.options.prove_global || solving.is_decided_exactly ||
      solving.finding == Finding::unbounded || solving.is_beyond_double_precision())
    return;
  solving.announce("Proving");
  Result& result = solving.result;
  const Stopwatch clock;
  const double unit = solving.scaled.units().objective;
  const auto record = [&](const SearchState& state, bool always) {
    const ProofStep step{state.nodes, unit * std::min(state.lower_bound, state.incumbent.value),
                         unit * state.incumbent.value, clock.seconds()};
    // Steps lie ever further apart, so that their list stays short.
    constexpr double spacing = 1.05;
    if (!always && !result.proof.empty() && step.seconds < spacing * result.proof.back().seconds)
      return;
    result.proof.push_back(step);
    if (solving.monitor.proof) solving.monitor.proof(step);
  };
  Search search = search_from_point(solving);
  record(prove(search, solving.options.relative_gap, solving.team,
               [&](const SearchState& state) { record(state, false); }),
         true);
  if (!solving.exact_objective || search.is_unbounded() ||
      unit * search.incumbent.value < *solving.exact_objective)
    take_result(solving, search);

  const double value =
      solving.exact_objective ? *solving.exact_objective / unit : search.incumbent.value;
  const double bound = std::min(search.lower_bound, value);
  if (std::isfinite(bound))
    result.lower_bound = std::max(result.lower_bound.value_or(-infinity), unit * bound);
  if (solving.finding == Finding::branch_minimum && std::isfinite(value)) {
    const double shortfall =
        solving.exact_objective ? 0 : search.program.shortfall_of(search.incumbent);
    const double error = std::max(value - bound, shortfall);
    const double rounding = std::min(
        2 * search.program.noise(),
        solving.formulation().is_stated_in_full() ? largest_rounding_gap / unit : infinity);
    solving.is_in_doubt = !(error <= solving.options.relative_gap * std::abs(value));
    if (!solving.is_in_doubt || error <= rounding) solving.finding = Finding::optimal;
  }
  result.prove_seconds = clock.seconds();
}

}  // namespace orcon::mpoc
