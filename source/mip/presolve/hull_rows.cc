#include "mip/presolve/hull_rows.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace orcon::mip {

std::vector<LinearRow> hull_rows(const Count& count, const std::vector<Interval>& limits,
                                 int variables, int stage_width) {
  struct Stage {
    LinearRow shares;
    /// What each term takes from the sum of the shares.
    std::vector<double> losses;
    bool overlaps = false;
  };
  std::map<int, Stage> stages;
  for (int term = 0; term < length(count.terms); ++term) {
    for (const auto& [variable, lower, upper] : count.terms[term].box) {
      const Interval& own = limits[variable];
      const double range = own.upper - own.lower;
      if (variable >= variables || !(range < no_bound) || !(upper < own.upper)) continue;
      Stage& stage = stages[variable / stage_width];
      stage.losses.resize(count.terms.size());
      stage.losses[term] += (own.upper - upper) / range;
      if (stage.shares.coefficients.emplace(variable, 1 / range).second) {
        stage.shares.constant -= own.upper / range;
      } else {
        stage.overlaps = true;
      }
    }
  }
  std::vector<LinearRow> rows;
  for (auto& [number, stage] : stages) {
    std::sort(stage.losses.begin(), stage.losses.end());
    const auto end = stage.losses.begin() + count.needed;
    const double least = stage.overlaps ? end[-1] : std::accumulate(stage.losses.begin(), end, 0.0);
    stage.shares.constant += least;
    if (least > 0 && stage.shares.coefficients.size() > 1) rows.push_back(std::move(stage.shares));
  }
  return rows;
}

}  // namespace orcon::mip
