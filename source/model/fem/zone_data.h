#pragma once

#include <string>
#include <vector>

#include "model/mesh/regions.h"
#include "model/scenario.h"

namespace orcon::model {

/// What holds in a set of elements. Lists hold indices into the scenario.
struct Zone {
  /// With the entries of all materials that cover it.
  Part part;
  bool observed = false;
  /// The controls that bring heat, and those that add to the temperature of a boundary.
  std::vector<int> heaters = {};
  std::vector<int> drivers = {};
  std::vector<int> sensors = {};
  /// Of cells, the group that ParaView shows. Of facets, the boundary or -1.
  int number = -1;
  std::vector<int> reactions = {};
  /// The numbers of the heat flows that are read through it.
  std::vector<int> meters = {};
};

/// The zones of a mesh.
struct ZoneData {
  /// Refuses regions that the mesh lacks.
  ZoneData(const Scenario& scenario, const Regions& regions);

  std::vector<Zone> cells;
  std::vector<Zone> facets;
  std::vector<Zone> seams;
  std::vector<std::string> warnings;
};

}  // namespace orcon::model
