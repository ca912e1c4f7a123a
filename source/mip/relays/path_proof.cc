// The proof for finitely many paths. In each pass the tree visits all paths whose scores stay
// below a threshold, many at a time. The least score that it has cut off is then a lower
// bound.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mip/beam.h"
#include "mip/diagram/refinement.h"
#include "mip/relays/relay_search.h"
#include "mip/relays/thinning.h"
#include "mip/tree/primal_relaxation.h"

namespace orcon::mip {
namespace {

/// For the paths that wait at all depths together.
constexpr double waiting_bytes = 2e8;
/// More paths at a time no longer fit the cache, and fewer do not pay for their handling.
constexpr double most_in_a_batch = 512;
constexpr double fewest_in_a_batch = 4;
/// Each pass should take about so many times as long as the last.
constexpr double pass_growth = 6;

/// A node is a batch of paths. One that has grown too large is split by a bit of the paths' keys,
/// and a decision is that bit with the number of variables that the paths have by then.
class PathRelaxation final : public SearchRelaxation {
 public:
  PathRelaxation(Search& search, const Lattice& lattice, double relative_gap, double threshold)
      : SearchRelaxation(search, relative_gap),
        lattice_(lattice),
        threshold_(threshold),
        state_{std::make_shared<Paths>(lattice), 0} {
    const double batch =
        waiting_bytes / (state_.paths->footprint() * length(search.program.form().linear));
    batch_ = static_cast<int>(std::clamp(batch / 2, fewest_in_a_batch, most_in_a_batch));
  }

  [[nodiscard]] Branching solve(TreeNode& node, double& least_cut) override {
    for (; state_.decisions < length(node.decisions); ++state_.decisions) {
      const int decision = node.decisions[state_.decisions];
      while (paths().size() > 0 && paths().variable_count() < decision / 2) advance(least_cut);
      state_.paths = std::make_shared<Paths>(paths().only(halves()[decision % 2]));
    }
    for (; paths().size() > 0 && !paths().are_whole(); advance(least_cut)) {
      if (paths().size() <= batch_) continue;
      const std::array<std::vector<int>, 2> parts = halves();
      if (parts[0].empty() || parts[1].empty()) continue;
      const int first = 2 * paths().variable_count();
      return {{{first, least_score(parts[0])}, {first + 1, least_score(parts[1])}}};
    }
    node.bound = infinity;
    for (const int path : ascending_order(paths().scores())) {
      const double score = paths().scores()[path];
      node.bound = std::min(node.bound, score);
      if (score < cutoff() && !search_.budget.stopped())
        search_.attempt_near(paths().variables(path));
    }
    return {};
  }

  void save(int depth) override {
    saved_.resize(depth);
    saved_.push_back(state_);
  }
  void restore(int depth) override { state_ = saved_[depth]; }
  [[nodiscard]] double cutoff() const override {
    return std::min(threshold_, SearchRelaxation::cutoff() + lattice_.error);
  }

  std::int64_t paths_seen = 0;

 private:
  struct State {
    std::shared_ptr<const Paths> paths;
    int decisions = 0;
  };

  [[nodiscard]] const Paths& paths() const { return *state_.paths; }

  void advance(double& least_cut) {
    paths_seen += paths().size();
    if (paths().end_a_stage())
      state_.paths = std::make_shared<Paths>(paths().moved_on(search_.budget));
    state_.paths = std::make_shared<Paths>(
        paths().extended(Paths::Limits::firm, cutoff(), least_cut, search_.budget));
  }

  /// A key follows from the levels alone, so no path is lost if the ranks round differently.
  [[nodiscard]] std::array<std::vector<int>, 2> halves() const {
    std::array<std::vector<int>, 2> parts;
    for (int path = 0; path < paths().size(); ++path)
      parts[scrambled(paths().key(path) + state_.decisions) >> 63U].push_back(path);
    return parts;
  }

  [[nodiscard]] double least_score(const std::vector<int>& some) const {
    double least = infinity;
    for (const int path : some) least = std::min(least, paths().scores()[path]);
    return least;
  }

  const Lattice& lattice_;
  double threshold_;
  int batch_ = 0;
  State state_;
  std::vector<State> saved_;
};

}  // namespace

SearchState prove_by_paths(Search& search, double relative_gap, const Team& team,
                           const std::function<void(const SearchState&)>& report) {
  double merged_nodes = 0;
  refine_diagrams(
      search, relative_gap, [] { return infinity; },
      [&](double nodes) {
        merged_nodes = nodes;
        report({search.incumbent_for_tree(), search.lower_bound, std::llround(nodes)});
      });
  const Domains domains(search.program);
  const Lattice lattice(search.program, domains,
                        expand(search.program, domains, search.root, search.budget));

  SearchState state{search.incumbent_for_tree(),
                    std::max(search.lower_bound, lattice.start - lattice.error),
                    std::llround(merged_nodes)};
  // The threshold rises in steps, whose size follows the growth of the work.
  constexpr double first_passes = 16;
  double rise = (search.incumbent.value - state.lower_bound) / first_passes;
  for (double last_paths = 0; team.any(!search.is_closed(relative_gap));) {
    const double threshold =
        search.incumbent.found() ? state.lower_bound + rise + 2 * lattice.error : infinity;
    PathRelaxation nodes(search, lattice, relative_gap, threshold);
    Tree tree(nodes, lattice.start, Tree::Dive::never, team,
              [&] { return search.budget.stopped(); });
    tree.run();
    const double least = tree.lower_bound();
    double paths = 0;
    for (const Team::Message& own : team.all_gather({static_cast<double>(nodes.paths_seen)}))
      paths += own[0];
    search.lower_bound = std::max(state.lower_bound, least - lattice.error);
    state = {search.incumbent_for_tree(), search.lower_bound, state.nodes + std::llround(paths)};
    report(state);
    if (team.any(tree.stopped() || least < threshold || threshold == infinity)) break;
    const double growth = paths / std::exchange(last_paths, paths);
    if (std::isfinite(growth))
      rise *= std::clamp(std::log(pass_growth) / std::log(std::max(growth, 1.01)), 0.5, 2.0);
  }
  return state;
}

}  // namespace orcon::mip
