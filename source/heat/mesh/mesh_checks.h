#pragma once

#include <optional>
#include <string>
#include <vector>

#include "heat/mesh/mesh.h"

namespace orcon {

/// Refuses a 2-D mesh that is not parallel to the x-y plane.
void require_plane(const Mesh& mesh, const Place& place);

/// Mirrors the cells of negative orientation, and refuses degenerate ones by their `tags`.
void orient_cells(Mesh& mesh, const std::vector<std::int64_t>& tags, const Place& place);

/// Each face of each cell. It refuses a face that more than two cells share.
[[nodiscard]] std::vector<FaceKey> sorted_faces(const Mesh& mesh, const Place& place);

/// A warning if parts of the mesh touch without sharing vertices.
[[nodiscard]] std::optional<std::string> find_loose_parts(const Mesh& mesh,
                                                          const std::vector<FaceKey>& faces);

}  // namespace orcon
