// The proof for finitely many paths. Each pass visits all paths whose scores stay below a
// threshold, depth first and many at a time. The least score that it has cut off is then a lower
// bound.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "search/relays/relay_stages.h"
#include "search/relays/thinning.h"

namespace orcon {
namespace {

/// For the paths that wait at all depths together.
constexpr double waiting_bytes = 2e8;
/// More paths at a time no longer fit the cache, and fewer do not pay for their handling.
constexpr double most_in_a_batch = 512;
constexpr double fewest_in_a_batch = 4;
/// Each pass should take about so many times as long as the last.
constexpr double pass_growth = 6;
/// The ranks split the paths once there are so many for each.
constexpr int paths_per_rank = 1024;

class Pass {
 public:
  Pass(Search& search, const Lattice& lattice, Gap gap, double threshold, const Team& team)
      : search_(search), lattice_(lattice), gap_(gap), threshold_(threshold), team_(team) {}

  /// False if it was stopped.
  bool run() {
    Paths first = own_share();
    const double batch =
        waiting_bytes / (first.footprint() * length(search_.program.form().linear));
    batch_ = static_cast<int>(std::clamp(batch / 2, fewest_in_a_batch, most_in_a_batch));
    wait(std::move(first));
    while (!waiting_.empty()) {
      if (search_.budget.stopped()) return false;
      wait(advanced(next_batch()));
    }
    return true;
  }

  /// Of the paths that were cut off, and of those that came to their end.
  double least_score = infinity;
  std::int64_t paths_seen = 0;

 private:
  struct Waiting {
    Paths paths;
    std::vector<int> order;
    int taken = 0;
  };

  [[nodiscard]] double cutoff(double best) const {
    return best < infinity ? std::min(threshold_, best - gap_.at(best) + lattice_.error)
                           : threshold_;
  }

  Paths advanced(const Paths& paths) {
    paths_seen += paths.size();
    const auto extended = [&](const Paths& own) {
      return own.extended(Paths::Limits::firm, cutoff(search_.best.value), least_score,
                          search_.budget);
    };
    return paths.end_a_stage() ? extended(paths.moved_on(search_.budget)) : extended(paths);
  }

  /// All members advance alike until there are enough paths. A path's owner follows from its
  /// discrete variables, so no path is lost if the members round differently.
  Paths own_share() {
    Paths paths(lattice_);
    if (team_.size() == 1) return paths;
    const int turns = length(search_.program.form().linear);
    for (int turn = 0; turn < turns && !team_.any(paths.size() >= paths_per_rank * team_.size());
         ++turn) {
      if (paths.size() > 0) paths = advanced(paths);
    }
    std::vector<int> own;
    for (int path = 0; path < paths.size(); ++path) {
      const Vector x = paths.variables(path);
      std::uint64_t key = 0;
      for (const Relay& relay : search_.program.relays) {
        for (int k = relay.variable; k < std::min(length(x), turns - lattice_.width());
             k += lattice_.width())
          key = (key + 1 + (&relay.nearest_level(x[k]) - relay.levels.data())) * 0x9E3779B97F4A7C15;
      }
      if (static_cast<int>((key >> 40U) % team_.size()) == team_.rank()) own.push_back(path);
    }
    if (team_.rank() > 0) paths_seen = 0;
    return paths.only(own);
  }

  void wait(Paths paths) {
    if (paths.size() == 0) return;
    std::vector<int> order(paths.size());
    std::iota(order.begin(), order.end(), 0);
    if (!paths.are_whole()) return waiting_.push_back({std::move(paths), std::move(order)});
    for (const int path : by_score(paths)) {
      const double score = paths.scores()[path];
      least_score = std::min(least_score, score);
      if (score < cutoff(search_.best.value) && !search_.budget.stopped())
        search_.attempt_near(paths.variables(path));
    }
  }

  Paths next_batch() {
    Waiting& top = waiting_.back();
    const auto begin = top.order.begin() + top.taken;
    const int left = length(top.order) - top.taken;
    // Equal batches, since a small rest would be followed all the way on its own.
    const int count = left / ((left + batch_ - 1) / batch_);
    top.taken += count;
    Paths batch =
        count == length(top.order) ? std::move(top.paths) : top.paths.only({begin, begin + count});
    if (count == left) waiting_.pop_back();
    return batch;
  }

  Search& search_;
  const Lattice& lattice_;
  Gap gap_;
  double threshold_;
  const Team& team_;
  int batch_ = 0;
  std::vector<Waiting> waiting_;
};

}  // namespace

void share_best(Search& search, const Team& team) {
  if (team.size() == 1) return;
  Team::Message own{search.best.value};
  own.insert(own.end(), search.best.x.begin(), search.best.x.end());
  const std::vector<Team::Message> all = team.all_gather(own);
  const Team::Message& best = *std::min_element(all.begin(), all.end());
  if (best == own || best[0] == infinity) return;
  search.best = {};
  search.best.value = best[0] == -infinity ? -infinity : infinity;
  if (best.size() > 1) search.attempt_near(to_vector(best).tail(length(best) - 1));
}

SearchState prove_by_paths(Search& search, double relative_gap, const Team& team,
                           const std::function<void(const SearchState&)>& report) {
  const Domains domains(search.program);
  const Lattice lattice(search.program, domains,
                        expand(search.program, domains, search.root, search.budget));
  const Gap gap{relative_gap, search.program.noise()};
  SearchState state{search.incumbent(), std::max(search.lower_bound, lattice.start - lattice.error),
                    0};
  // The threshold rises in steps, whose size follows the growth of the work.
  constexpr double first_passes = 16;
  double rise = (search.best.value - state.lower_bound) / first_passes;
  for (double last_paths = 0; team.any(!search.is_closed(relative_gap));) {
    const double threshold =
        search.best.found() ? state.lower_bound + rise + 2 * lattice.error : infinity;
    Pass pass(search, lattice, gap, threshold, team);
    const bool is_whole = pass.run();
    double least = infinity;
    double paths = 0;
    for (const Team::Message& own : team.all_gather(
             {is_whole ? pass.least_score : -infinity, static_cast<double>(pass.paths_seen)})) {
      least = std::min(least, own[0]);
      paths += own[1];
    }
    share_best(search, team);
    search.lower_bound = std::max(state.lower_bound, least - lattice.error);
    state = {search.incumbent(), search.lower_bound, state.nodes + std::llround(paths)};
    report(state);
    if (team.any(least < threshold || threshold == infinity)) break;
    const double growth = paths / std::exchange(last_paths, paths);
    if (std::isfinite(growth))
      rise *= std::clamp(std::log(pass_growth) / std::log(std::max(growth, 1.01)), 0.5, 2.0);
  }
  return state;
}

}  // namespace orcon
