#include "search/neighbourhoods.h"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

namespace orcon {
namespace {

int stage_of(const StandardForm& form, int row) {
  const RowMatrix::InnerIterator entry(form.inequalities, row);
  return entry ? entry.index() / form.variables_per_stage : 0;
}

/// The stages after which the set of active rows changes.
std::vector<int> ends_of_runs(const StandardForm& form, const std::vector<int>& active) {
  const int stages = length(form.linear) / form.variables_per_stage;
  std::vector<std::set<std::pair<int, bool>>> patterns(stages);
  for (const int row : active) {
    for (RowMatrix::InnerIterator it(form.inequalities, row); it; ++it) {
      patterns[stage_of(form, row)].emplace(it.index() % form.variables_per_stage, it.value() > 0);
    }
  }
  std::vector<int> ends;
  for (int stage = 0; stage + 1 < stages; ++stage) {
    if (patterns[stage] != patterns[stage + 1]) ends.push_back(stage);
  }
  return ends;
}

std::vector<Neighbourhoods> around_ends_of_runs(const StandardForm& form,
                                                const std::vector<int>& active) {
  constexpr int reach = 6;
  constexpr int ends_per_batch = 24;
  const int stages = length(form.linear) / form.variables_per_stage;
  std::vector<std::vector<int>> pairs_of_stage(stages);
  for (int pair = 0; pair < length(form.logic.pairs); ++pair) {
    pairs_of_stage[stage_of(form, form.logic.pairs[pair].first)].push_back(pair);
  }
  const std::vector<int> ends = ends_of_runs(form, active);

  std::vector<Neighbourhoods> batches;
  for (int first = 0; first < length(ends); first += ends_per_batch) {
    Neighbourhoods& batch = batches.emplace_back();
    std::vector<bool> is_free(stages, false);
    int next_stage = 0;
    for (int k = first; k < std::min(first + ends_per_batch, length(ends)); ++k) {
      // Ends that lie close together often pay only if they move together.
      if (k == first || ends[k] - ends[k - 1] > 4 * reach) batch.pair_groups.emplace_back();
      std::vector<int>& group = batch.pair_groups.back();
      for (next_stage = std::max(next_stage, ends[k] + 1 - reach);
           next_stage <= std::min(ends[k] + reach, stages - 1); ++next_stage) {
        group.insert(group.end(), pairs_of_stage[next_stage].begin(),
                     pairs_of_stage[next_stage].end());
      }
      std::fill(is_free.begin() + std::max(ends[k] - 2 * reach, 0),
                is_free.begin() + std::min(ends[k] + 2 * reach + 1, stages), true);
    }
    std::copy_if(active.begin(), active.end(), std::back_inserter(batch.held),
                 [&](int row) { return !is_free[stage_of(form, row)]; });
  }
  return batches;
}

Neighbourhoods cheapest_flips(const StandardForm& form, const std::vector<int>& sides,
                              const ConvexSolution& solution) {
  constexpr int pairs_per_side = 12;
  const Vector violations = form.violations(solution.x);
  const Vector curvature = form.hessian.diagonal();
  const Vector compliance = (curvature.array() > 0).select(curvature.cwiseInverse(), 1);
  const auto coupling = [&](int a, int b) {
    return form.inequalities.row(a)
        .cwiseProduct(form.inequalities.row(b))
        .dot(compliance.transpose());
  };
  // The change of the objective if the Hessian were diagonal and the pair were alone.
  std::array<std::vector<std::pair<double, int>>, 2> costs;
  for (int pair = 0; pair < length(sides); ++pair) {
    const auto [first, second] = form.logic.pairs[pair];
    const int own = sides[pair];
    const int other = first + second - own;
    const double pull = solution.multipliers[own];
    const double distance = std::max(violations[other] + pull * coupling(own, other), 0.0);
    const double cost = distance * distance / std::max(coupling(other, other), 1e-300) -
                        pull * pull * coupling(own, own);
    costs.at(own == first ? 0 : 1).emplace_back(cost, pair);
  }
  Neighbourhoods result{{{}}, {}};
  std::set<int> free_rows;
  for (auto& list : costs) {
    std::sort(list.begin(), list.end());
    for (int k = 0; k < std::min(pairs_per_side, length(list)); ++k) {
      result.pair_groups[0].push_back(list[k].second);
      free_rows.insert(sides[list[k].second]);
    }
  }
  // Of many active rows, those that are least likely to let go are held.
  constexpr int rows_left_free = 200;
  std::vector<int> active = solution.active();
  std::stable_sort(active.begin(), active.end(),
                   [&](int a, int b) { return solution.multipliers[a] < solution.multipliers[b]; });
  for (int k = rows_left_free; k < length(active); ++k) {
    if (free_rows.count(active[k]) == 0) result.held.push_back(active[k]);
  }
  return result;
}

}  // namespace

std::vector<Neighbourhoods> find_neighbourhoods(const StandardForm& form,
                                                const std::vector<int>& sides,
                                                const ConvexSolution& solution) {
  if (sides.empty()) return {};
  if (form.variables_per_stage > 0) return around_ends_of_runs(form, solution.active());
  return {cheapest_flips(form, sides, solution)};
}

}  // namespace orcon
