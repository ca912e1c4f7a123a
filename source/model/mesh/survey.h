#pragma once

#include <string>
#include <vector>

#include "model/mesh/mesh.h"
#include "model/mesh/regions.h"

namespace orcon::model {

/// A line for each region and each boundary of a whole mesh, with its size and its extent.
[[nodiscard]] std::vector<std::string> survey_regions(const Mesh& mesh, const Regions& regions);

}  // namespace orcon::model
