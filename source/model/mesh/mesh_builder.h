#pragma once

#include <string>
#include <vector>

#include "model/mesh/mesh.h"
#include "model/mesh/msh_reader.h"
#include "model/mesh/regions.h"

namespace orcon::model {

struct LoadedMesh {
  Mesh mesh;
  Regions regions;
  std::vector<std::string> warnings;
  /// The faces between two cells that the file lists, with zones as those of facets.
  Elements inner_faces;
};

/// The cells of the highest dimension, checked and positively oriented, with their zones.
[[nodiscard]] LoadedMesh build_mesh(const MshContent& content, const std::string& file);

}  // namespace orcon::model
