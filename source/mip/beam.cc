#include "mip/beam.h"

#include <algorithm>

#include "core/algebra.h"

namespace orcon::mip {

std::optional<std::vector<int>> follow_beam(Frontier& frontier, int width, int most_paths,
                                            const std::function<bool()>& stop) {
  for (; !frontier.is_empty() && !frontier.is_whole(); frontier.advance(width)) {
    if (stop()) return std::nullopt;
  }
  std::vector<int> best = ascending_order(frontier.scores());
  best.resize(std::min(length(best), most_paths));
  return best;
}

}  // namespace orcon::mip
