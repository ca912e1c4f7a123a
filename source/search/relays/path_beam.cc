#include "search/relays/path_beam.h"

#include "search/relays/thinning.h"

namespace orcon {

BeamResult follow_paths(const Lattice& lattice, int width, Paths::Limits limits, double cutoff,
                        const std::function<bool()>& stop, Budget& budget) {
  // Within a stage the paths are hard to compare, so they get more room.
  constexpr int room_within_a_stage = 3;
  constexpr int stages_between_cleanups = 32;
  constexpr int most_points = 4;
  double least_cut = infinity;
  double least_dropped = infinity;
  Paths paths(lattice);
  while (paths.size() > 0 && !paths.are_whole()) {
    if (stop()) return {};
    if (paths.end_a_stage()) {
      paths = thinned(paths, width, least_dropped, budget).moved_on(budget);
      if (paths.stage() % stages_between_cleanups == 0) paths.forget_dead_ends();
    } else if (paths.size() > room_within_a_stage * width) {
      paths = thinned(paths, room_within_a_stage * width / 2, least_dropped, budget);
    }
    paths = paths.extended(limits, cutoff, least_cut, budget);
  }
  BeamResult result{
      {}, std::min(least_cut, least_dropped), paths.stage(), least_dropped < infinity};
  for (const int path : by_score(paths)) {
    if (length(result.points) == most_points) break;
    result.least_score = std::min(result.least_score, paths.scores()[path]);
    result.points.push_back(paths.variables(path));
  }
  return result;
}

}  // namespace orcon
