#include "mpoc/polish/smooth_polish.h"

#include <algorithm>
#include <vector>

#include "mpoc/feasibility.h"
#include "mpoc/polish/newton_steps.h"
#include "mpoc/polish/smooth_heuristics.h"

namespace orcon::mpoc {
namespace {

struct SmoothHeuristic {
  const char* name;
  void (*run)(SmoothSearch&);
  /// Of the work that is left.
  double share;
};

std::vector<SmoothHeuristic> smooth_heuristics(PolishSettings::Extent extent) {
  if (extent == PolishSettings::Extent::local)
    return {
        {"saddles", leave_saddles, 0.3}, {"flips", flip_sides, 0.8}, {"saddles", leave_saddles, 1}};
  return {{"saddles", leave_saddles, 0.1},   {"penalties", follow_penalties, 0.5},
          {"tree", descend_tree, 0.3},       {"flips", flip_sides, 0.4},
          {"restarts", restart_nearby, 0.9}, {"saddles", leave_saddles, 1}};
}

PolishedPoint conclusion_of(const SmoothSearch& search) {
  if (search.runaway.size() > 0 || !search.best.found()) return {search.runaway, false};
  std::vector<int> sides = search.best.sides;
  for (int& row : sides) row = search.lifted.side(row).original_row;
  Iterate iterate(search.lifted.original_part(search.best.iterate.x));
  iterate.row_multipliers =
      search.best.iterate.row_multipliers.head(search.problem.structure().row_count());
  return {after_newton_steps(search.problem, sides, iterate, search.budget), true};
}

}  // namespace

PolishedPoint polish_smooth(const ScaledProblem& problem, const Vector& x, const Vector& start,
                            const PolishSettings& settings, NlpSolver& solver, Budget& budget) {
  // A second or two, or else enough iterations for a few more starts.
  constexpr double least_work = 6e9;
  constexpr double least_iterations = 150;
  // Without a point, the work is so many times as much.
  constexpr double for_first_point = 3;
  SmoothSearch search(problem, start, solver, budget);
  const double work =
      settings.effort * std::max(least_work, least_iterations * search.work_per_iteration);
  const auto run = [&](const char* name, double allowed, const auto& heuristic) {
    const double spent = budget.spent();
    const auto report = [&](bool has_ended) {
      if (settings.report && budget.spent() > spent)
        settings.report(
            {name, has_ended, problem.units().objective * search.best.value, -infinity});
    };
    search.work_limit = spent + allowed;
    search.on_improvement = [&] { report(false); };
    if (!search.finished()) heuristic(search);
    report(true);
  };

  const bool ran_away = !(max_norm(x) <= diverged_size / 1e3);
  run("nearest", infinity,
      [&](SmoothSearch&) { reach_nearest_branch(search, ran_away ? start : x); });
  const bool is_at_hand = search.best.found();
  if (settings.extent == PolishSettings::Extent::first_point) return conclusion_of(search);
  const double begin = budget.spent();
  for (const SmoothHeuristic& heuristic :
       smooth_heuristics(is_at_hand ? settings.extent : PolishSettings::Extent::thorough)) {
    const double end = begin + work * (search.best.found() ? 1 : for_first_point);
    run(heuristic.name, heuristic.share * (end - budget.spent()), heuristic.run);
  }
  return conclusion_of(search);
}

}  // namespace orcon::mpoc
