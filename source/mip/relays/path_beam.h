#pragma once

#include "mip/relays/paths.h"

namespace orcon::mip {

struct BeamResult {
  /// The variables of the best few whole paths, the best first.
  std::vector<Vector> points;
  /// No path has a lower score than this, kept or not. Minus infinity if the beam was stopped.
  double least_score = -infinity;
  /// The stage that the last paths reached.
  int last_stage = 0;
  /// Whether any path was dropped for want of room.
  bool was_full = false;
};

/// Follows at most `width` paths below the cutoff from stage to stage.
[[nodiscard]] BeamResult follow_paths(const Lattice& lattice, int width, Paths::Limits limits,
                                      double cutoff, const std::function<bool()>& stop,
                                      Budget& budget);

}  // namespace orcon::mip
