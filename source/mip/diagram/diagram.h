#pragma once

#include <functional>

#include "mip/diagram/layers.h"

namespace orcon::mip {

/// The paths through some layers, with those that are alike at the end of a stage in one node.
struct Diagram {
  /// What becomes of the paths of a node.
  enum class Kind {
    /// The node has their least cost, and the least and the most of each row that they carry. It
    /// may take any option that one of them could, so no path is lost.
    merged,
    /// Only the cheapest goes on.
    cheapest
  };

  /// No path that is allowed costs less, or else none is below the cutoff and this is that.
  double bound = -infinity;
  /// Of the kind `cheapest`: the options of the best few paths, the best first.
  std::vector<std::vector<int>> paths;
  /// Of the kind `merged`, by stage: for each node and option, the next node or -1.
  std::vector<std::vector<int>> edges;
  /// By stage and node, the least plain cost that is still to come.
  std::vector<std::vector<double>> to_go;
  /// Of all stages, and of those the ones that lie on a way below the cutoff.
  double nodes = 0;
  double open_nodes = 0;
  /// Whether different paths have shared a node.
  bool was_full = false;
};

struct Sweep {
  Diagram::Kind kind = Diagram::Kind::merged;
  /// About the most nodes of a stage.
  int width = 0;
  double cutoff = infinity;
  /// A merged diagram with no lower cutoff, or null. Its costs to go rule out paths.
  const Diagram* guide = nullptr;
  /// Of the kind `cheapest`: a path is dropped if it is dearer by this than the best of its stage.
  double margin = infinity;
};

/// Nothing if it was stopped, or the relays have far more states than the width.
[[nodiscard]] std::optional<Diagram> build_diagram(const Layers& layers, const Sweep& sweep,
                                                   const std::function<bool()>& stop,
                                                   Budget& budget);

}  // namespace orcon::mip
