#pragma once

#include <string>
#include <vector>

#include "heat/mesh/regions.h"
#include "heat/settings.h"

namespace orcon {

/// The settings that hold in each zone of a mesh. It refers to the settings.
struct ZoneData {
  struct Cells {
    const Field* conductivity = nullptr;
    const Field* capacity = nullptr;
    bool observed = true;
    std::vector<int> controls;
    /// The group number that ParaView shows.
    int number = 0;
  };

  struct Facets {
    /// An index into the settings' boundaries, or -1.
    int boundary = -1;
    std::vector<int> controls;
  };

  /// Refuses regions that the mesh lacks.
  ZoneData(const HeatSettings& settings, const Regions& regions);

  std::vector<Cells> cells;
  std::vector<Facets> facets;
  std::vector<std::string> warnings;
};

}  // namespace orcon
