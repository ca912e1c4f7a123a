#include "mip/relays/path_beam.h"

#include "mip/beam.h"
#include "mip/relays/thinning.h"

namespace orcon::mip {
namespace {

struct LatticeFrontier final : Frontier {
  LatticeFrontier(const Lattice& lattice, Paths::Limits kind, double highest, Budget& work)
      : paths(lattice), limits(kind), cutoff(highest), budget(work) {}

  [[nodiscard]] std::vector<double> scores() const override { return paths.scores(); }
  [[nodiscard]] bool is_empty() const override { return paths.size() == 0; }
  [[nodiscard]] bool is_whole() const override { return paths.are_whole(); }

  void advance(int width) override {
    // Within a stage the paths are hard to compare, so they get more room.
    constexpr int room_within_a_stage = 3;
    constexpr int stages_between_cleanups = 32;
    if (paths.end_a_stage()) {
      paths = thinned(paths, width, least_dropped, budget).moved_on(budget);
      if (paths.stage() % stages_between_cleanups == 0) paths.forget_dead_ends();
    } else if (paths.size() > room_within_a_stage * width) {
      paths = thinned(paths, room_within_a_stage * width / 2, least_dropped, budget);
    }
    paths = paths.extended(limits, cutoff, least_cut, budget);
  }

  Paths paths;
  Paths::Limits limits;
  double cutoff;
  Budget& budget;
  double least_cut = infinity;
  double least_dropped = infinity;
};

}  // namespace

BeamResult follow_paths(const Lattice& lattice, int width, Paths::Limits limits, double cutoff,
                        const std::function<bool()>& stop, Budget& budget) {
  constexpr int most_points = 4;
  LatticeFrontier frontier(lattice, limits, cutoff, budget);
  const std::optional<std::vector<int>> best = follow_beam(frontier, width, most_points, stop);
  if (!best) return {};
  BeamResult result{{},
                    std::min(frontier.least_cut, frontier.least_dropped),
                    frontier.paths.stage(),
                    frontier.least_dropped < infinity};
  for (const int path : *best) {
    result.least_score = std::min(result.least_score, frontier.paths.scores()[path]);
    result.points.push_back(frontier.paths.variables(path));
  }
  return result;
}

}  // namespace orcon::mip
