#pragma once

#include <string>
#include <vector>

#include "model/mesh/mesh_checks.h"
#include "model/mesh/regions.h"

namespace orcon::model {

/// Warnings of parts that overlap, or that touch without sharing their vertices.
[[nodiscard]] std::vector<std::string> find_unjoined_parts(const Mesh& mesh, const Regions& regions,
                                                           const std::vector<Face>& outer_faces);

}  // namespace orcon::model
