#include "search/convex_search.h"

#include <algorithm>
#include <cmath>

#include "convex/sparse_dual.h"
#include "search/neighbourhoods.h"

namespace orcon {

std::optional<ConvexSearch> ConvexSearch::if_convex(const ScaledProblem& problem,
                                                    const Level& level) {
  if (!problem.structure().quadratic) return std::nullopt;
  StandardForm form = standard_form(problem);
  form.variables_per_stage = level.variables_per_stage;
  if (!level.is_convex &&
      !SparseKkt(form.hessian, form.equalities, form.variables_per_stage > 0).convex()) {
    return std::nullopt;
  }
  if (!level.implications.empty()) {
    std::vector<int> side_of_row(problem.structure().row_count(), -1);
    for (int side = 0; side < length(form.limits); ++side) {
      const Origin& origin = form.inequality_origins[side];
      if (origin.kind == Origin::Kind::pair_side) side_of_row[origin.index] = side;
    }
    form.logic.implied.assign(form.limits.size(), -1);
    for (const auto& [row, next] : level.implications) {
      form.logic.implied[side_of_row[row]] = side_of_row[next];
    }
  }
  form.logic.slacks = find_slacks(form);
  return ConvexSearch(std::move(form));
}

void ConvexSearch::adopt_branch_of(const Vector& x) {
  const Vector violations = form_.violations(x);
  const std::vector<int> sides = nearer_sides(form_.logic.pairs, violations);
  std::vector<int> active;
  for (const int row : united(form_.logic.enforced, sides)) {
    if (violations[row] > -1e-7) active.push_back(row);
  }
  adopt(sides, active);
}

bool ConvexSearch::adopt(const std::vector<int>& sides, const std::vector<int>& active_guess) {
  const std::vector<int> enforced = united(form_.logic.enforced, sides);
  std::vector<int> guess;
  std::copy_if(active_guess.begin(), active_guess.end(), std::back_inserter(guess),
               [&](int row) { return std::binary_search(enforced.begin(), enforced.end(), row); });
  ConvexSolution solution = solve_convex(form_, enforced, guess);
  unbounded_ = unbounded_ || solution.outcome == ConvexSolution::Outcome::unbounded;
  if (!solution.solved() || solution.objective >= best_.objective) return false;
  best_ = std::move(solution);
  // Where both sides hold, the one with room to spare leaves the point freer.
  const Vector violations = form_.violations(best_.x);
  sides_ = sides;
  for (int pair = 0; pair < length(sides); ++pair) {
    const int other = form_.logic.pairs[pair].first + form_.logic.pairs[pair].second - sides[pair];
    if (violations[other] < violations[sides[pair]] - 1e-9) sides_[pair] = other;
  }
  const std::vector<int> kept = united(form_.logic.enforced, sides_);
  const bool freed = std::any_of(enforced.begin(), enforced.end(), [&](int row) {
    return best_.multipliers[row] > 1e-9 && !std::binary_search(kept.begin(), kept.end(), row);
  });
  if (freed) adopt(std::vector<int>(sides_), best_.active());
  return true;
}

void ConvexSearch::improve_locally(const std::function<bool()>& stop) {
  SearchSettings settings;
  settings.gap = {1e-8, noise()};
  settings.node_limit = 1000;
  settings.use_hull = form_.variables_per_stage == 0;
  settings.use_decomposition = false;
  settings.stop = stop;

  for (bool improved = found(); improved && !unbounded_ && !stop();) {
    improved = false;
    for (const Neighbourhoods& batch : find_neighbourhoods(form_, sides_, best_)) {
      SparseDual model(form_, batch.held);
      if (!model.convex() || !model.consistent()) continue;
      std::vector<int> sides = sides_;
      Incumbent best{value(), {}, {}};
      for (const std::vector<int>& group : batch.pair_groups) {
        Logic logic;
        logic.slacks = form_.logic.slacks;
        std::vector<int> fixed = sides;
        for (const int pair : group) {
          logic.pairs.push_back(form_.logic.pairs[pair]);
          fixed[pair] = -1;
        }
        fixed.erase(std::remove(fixed.begin(), fixed.end(), -1), fixed.end());
        logic.enforced = united(form_.logic.enforced, fixed);
        const Incumbent winner =
            search_globally(model, logic, {best.value, {}, {}}, settings, Team()).incumbent;
        unbounded_ = unbounded_ || winner.value == -infinity;
        if (winner.sides.empty()) continue;
        best = winner;
        for (int k = 0; k < length(group); ++k) sides[group[k]] = winner.sides[k];
      }
      if (best.sides.empty()) continue;
      // Later batches were chosen for the old point.
      improved = adopt(sides, united(batch.held, best.active));
      if (improved) break;
    }
  }
}

SearchState ConvexSearch::improve_globally(SearchSettings settings, const Team& team) {
  settings.gap.absolute = noise();
  SparseDual model(form_, {});
  if (!model.convex()) return {};
  if (!model.consistent()) return {{}, infinity, 0};
  const Incumbent known{value(), sides_, best_.active()};
  SearchState state = search_globally(model, form_.logic, known, settings, team);
  unbounded_ = unbounded_ || state.incumbent.value == -infinity;
  if (!unbounded_ && state.incumbent.value < value()) {
    adopt(state.incumbent.sides, state.incumbent.active);
  }
  return state;
}

}  // namespace orcon
