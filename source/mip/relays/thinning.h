#pragma once

#include "mip/relays/paths.h"

namespace orcon::mip {

/// At most `width` of the paths. It lowers `least_cut` to the scores of the others, unless a path
/// that is kept has the same future.
///
/// The cheapest paths are often all alike, and all doomed. So the features are cut into cells, on
/// grids from coarse to fine, and each grid in turn adds the cheapest path in a cell that it has
/// not yet seen. Paths with different relay states never share a cell.
[[nodiscard]] Paths thinned(const Paths& paths, int width, double& least_cut, Budget& budget);

}  // namespace orcon::mip
