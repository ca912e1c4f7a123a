#pragma once

#include <string>
#include <vector>

#include "heat/mesh/mesh.h"
#include "heat/mesh/regions.h"

namespace orcon {

/// A line for each region and each boundary of a whole mesh, with its size and its extent.
[[nodiscard]] std::vector<std::string> survey_regions(const Mesh& mesh, const Regions& regions);

}  // namespace orcon
