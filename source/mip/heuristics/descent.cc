#include "mip/heuristics/descent.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace orcon::mip {

BranchPoint replanned(Search& search, BranchPoint start,
                      const std::function<void(Replanner&)>& change) {
  Replanner planner(search.program, start, search.spread().reach, search.budget);
  change(planner);
  if (!(planner.point().value < start.value)) return start;
  return search.attempt(planner.point().branch, planner.point());
}

double least_gain(const Search& search) {
  constexpr double relative_gain = 1e-7;
  return Gap{relative_gain, search.program.noise()}.at(search.incumbent.value);
}

void descend(Replanner& planner, const Search& search, Window window, int first, int last) {
  const int stages = search.program.stages();
  const int stride = std::max(window.stages / 2, 1);
  const int count = std::max((stages - window.stages + stride - 1) / stride, 0) + 1;
  const auto start_of = [&](int k) {
    return std::max(std::min(k * stride, stages - window.stages), 0);
  };
  std::vector<bool> is_due(count);
  for (int k = 0; k < count; ++k)
    is_due[k] = start_of(k) < last && start_of(k) + window.stages > first;
  for (bool gained = true; std::exchange(gained, false);) {
    for (int k = 0; k < count; ++k) {
      if (!is_due[k]) continue;
      if (search.is_spent()) return;
      const int end = std::min(start_of(k) + window.stages, stages);
      if ((window.splits_runs || planner.changes_within(start_of(k), end)) &&
          planner.improve(start_of(k), end, window.width, least_gain(search))) {
        // Those that overlap or touch it.
        std::fill(is_due.begin() + std::max(k - 2, 0), is_due.begin() + std::min(k + 3, count),
                  true);
        gained = true;
      }
      is_due[k] = false;
    }
  }
}

void splice(Replanner& planner, const Search& search, const Branch& other) {
  // Differences with fewer stages between them are taken to belong together.
  constexpr int least_distance = 3;
  const std::vector<Disjunction>& disjunctions = search.program.disjunctions();
  int first = -1;
  int last = -1;
  for (int disjunction = 0; disjunction <= length(disjunctions) && !search.is_spent();
       ++disjunction) {
    const bool is_end = disjunction == length(disjunctions);
    if (!is_end && other[disjunction] == planner.point().branch[disjunction]) continue;
    if (first >= 0 && (is_end || disjunctions[disjunction].stage >= last + least_distance)) {
      const Branch picks(other.begin() + search.program.first_disjunction(first),
                         other.begin() + search.program.first_disjunction(last));
      planner.try_picks(picks, std::exchange(first, -1), last, least_gain(search));
    }
    if (is_end) return;
    if (first < 0) first = disjunctions[disjunction].stage;
    last = disjunctions[disjunction].stage + 1;
  }
}

}  // namespace orcon::mip
