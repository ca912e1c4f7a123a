#pragma once

#include "model/mesh/mesh.h"

namespace orcon::model {

/// Cuts the mesh open along faces between its cells, which become its seams and keep their zones.
/// Vertices on the rim of a cut that ends inside the body stay whole. It returns the zones of the
/// faces that stay closed, since they have no other vertices.
[[nodiscard]] std::vector<int> cut_open(Mesh& mesh, const Elements& faces);

}  // namespace orcon::model
