#pragma once

#include <string>
#include <vector>

#include "model/mesh/regions.h"
#include "model/scenario.h"

namespace orcon {

/// The settings that hold in each zone of a mesh. It refers to the settings.
struct ZoneData {
  /// What regions and boundaries have in common. Lists hold indices into the settings.
  struct Zone {
    bool observed = false;
    /// Those that bring heat.
    std::vector<int> controls;
    std::vector<int> sensors;
  };

  struct Cells : Zone {
    Material material;
    /// The group number that ParaView shows.
    int number = 0;
  };

  struct Facets : Zone {
    /// Whether any face of the outer boundary lies in it.
    bool is_outer = false;
    /// An index into the settings' boundaries, or -1.
    int boundary = -1;
    /// The controls that add to its temperature.
    std::vector<int> drivers;
  };

  /// Refuses regions that the mesh lacks.
  ZoneData(const HeatSettings& settings, const Regions& regions);

  std::vector<Cells> cells;
  std::vector<Facets> facets;
  std::vector<std::string> warnings;
};

}  // namespace orcon
