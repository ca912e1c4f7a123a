#pragma once

#include <vector>

#include "model/mesh/mesh.h"

namespace orcon::model {

/// Refuses a 2-D mesh that is not parallel to the x-y plane, and a 1-D one that is not along x.
void require_flat(const Mesh& mesh, const Place& place);

/// Mirrors the cells of negative orientation, and refuses degenerate ones by their `tags`.
void orient_cells(Mesh& mesh, const std::vector<std::int64_t>& tags, const Place& place);

struct Face {
  FaceKey vertices;
  int cell = 0;

  [[nodiscard]] bool operator<(const Face& other) const { return vertices < other.vertices; }
};

/// Each face of each cell. It refuses a face that more than two cells share.
[[nodiscard]] std::vector<Face> sorted_faces(const Mesh& mesh, const Place& place);

/// The corners of a face in its cell's order, which keeps those of a quadrilateral lexicographic.
[[nodiscard]] std::array<int, 8> corners_of(const Mesh& mesh, const Face& face);

/// Those of the sorted faces that occur once.
[[nodiscard]] std::vector<Face> unshared_faces(const std::vector<Face>& faces);

}  // namespace orcon::model
