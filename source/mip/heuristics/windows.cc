#include <algorithm>
#include <utility>

#include "mip/heuristics.h"
#include "mip/heuristics/descent.h"

namespace orcon::mip {
namespace {

/// It takes in a few runs, so that their ends can move together.
constexpr Window long_window{24, 32};
/// The starts that are improved, the best first. A far worse one takes long and seldom wins.
constexpr int most_starts = 2;
/// A sweep is this much wider than the one before.
constexpr int widening = 4;
/// The paths of a wider beam would take more than some hundred megabytes.
constexpr int widest_window = 8192;

BranchPoint swept(Search& search, const BranchPoint& start, Window window) {
  return replanned(search, start, [&](Replanner& planner) {
    descend(planner, search, window, 0, search.program.stages());
  });
}

}  // namespace

void sweep_short_windows(Search& search) {
  if (!search.program.is_in_time() || search.starts.empty()) return;
  std::vector<BranchPoint> starts = std::exchange(search.starts, {});
  std::stable_sort(starts.begin(), starts.end(),
                   [](const BranchPoint& a, const BranchPoint& b) { return a.value < b.value; });
  std::vector<BranchPoint>& minima = search.local_minima;
  for (int k = 0; k < std::min(length(starts), most_starts); ++k) {
    const bool repeats = k > 0 && starts[k].value - starts[k - 1].value < least_gain(search);
    minima.push_back(repeats ? BranchPoint(minima.back()) : swept(search, starts[k], short_window));
  }
  for (const BranchPoint& other : minima) {
    if (other.value > search.incumbent.value + least_gain(search))
      replanned(search, search.incumbent,
                [&](Replanner& planner) { splice(planner, search, other.branch); });
  }
}

void sweep_long_windows(Search& search) {
  if (!search.program.is_in_time() || !search.incumbent.found()) return;
  for (Window window = long_window; window.width <= widest_window; window.width *= widening) {
    window.splits_runs = !search.is_calm();
    const double before = search.incumbent.value;
    const double spent = search.budget.spent();
    swept(search, search.incumbent, window);
    const double next_work = widening * (search.budget.spent() - spent);
    const bool gained = search.incumbent.value < before - least_gain(search);
    const bool is_wide_enough =
        search.is_calm() || window.width >= widening * long_window.width * search.effort;
    if ((is_wide_enough && !gained) || search.is_spent() ||
        search.budget.spent() + next_work / 2 > search.work_limit)
      return;
  }
}

}  // namespace orcon::mip
