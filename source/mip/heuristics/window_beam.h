#pragma once

#include <cstdint>
#include <vector>

#include "mip/heuristics/sliding_window.h"

namespace orcon::mip {

/// The alternatives of a disjunction that a path tries, the nearest first.
inline constexpr int most_tried_alternatives = 32;

/// Random costs of the sides, which lead a beam to other paths than the cheapest.
struct Perturbation {
  /// Their spread, as a share of what a disjunction costs on average.
  double strength = 0;
  std::uint64_t seed = 0;
};

/// Picks for consecutive disjunctions, and about the least objective that they allow.
struct BeamPath {
  double value = 0;
  Branch picks;
};

/// Decides the disjunctions from `first_disjunction` to before `last_disjunction` in time order,
/// with the later ones left open, and keeps the `width` cheapest paths. Returns the best few that
/// stay below the cutoff, the best first.
[[nodiscard]] std::vector<BeamPath> search_beam(const DisjunctiveSet& set, WindowModel model,
                                                int first_disjunction, int last_disjunction,
                                                int width, double cutoff, Perturbation perturbation,
                                                Budget& budget);

}  // namespace orcon::mip
