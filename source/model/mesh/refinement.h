#pragma once

#include "model/mesh/mesh.h"

namespace orcon::model {

/// Splits each cell into 2, 4 or 8. Ranks that hold the same cell get the same children.
[[nodiscard]] Mesh refined(const Mesh& mesh);

}  // namespace orcon::model
