#include "model/mesh/seams.h"

#include <map>
#include <set>

#include "core/disjoint_sets.h"
#include "model/mesh/mesh_checks.h"

namespace orcon::model {
namespace {

/// The place of a cell's vertex in the list of all cells' corners.
int corner_index(const Mesh& mesh, int cell, int vertex) {
  const int* corners = mesh.cells[cell];
  return static_cast<int>(std::find(corners, corners + mesh.cells.corners, vertex) -
                          mesh.cells.vertices.data());
}

/// The cells' corners, with a vertex of its own for each group of cells that still hangs together
/// around a vertex of the cut.
std::vector<int> split_corners(Mesh& mesh, const Elements& cut, const std::vector<Face>& faces) {
  std::set<FaceKey> cut_keys;
  std::vector<bool> is_on_cut(mesh.vertices.size(), false);
  for (int k = 0; k < cut.count(); ++k) cut_keys.insert(face_key(cut[k], cut.corners));
  for (const int vertex : cut.vertices) is_on_cut[vertex] = true;

  DisjointSets joined(length(mesh.cells.vertices));
  for (int k = 1; k < length(faces); ++k) {
    if (faces[k - 1] < faces[k] || cut_keys.count(faces[k].vertices) > 0) continue;
    for (const int vertex : faces[k].vertices) {
      if (vertex < 0 || !is_on_cut[vertex]) continue;
      joined.join(corner_index(mesh, faces[k - 1].cell, vertex),
                  corner_index(mesh, faces[k].cell, vertex));
    }
  }
  std::vector<int> corners = mesh.cells.vertices;
  std::map<int, int> copy_of_group;
  for (int k = 0; k < length(corners); ++k) {
    if (!is_on_cut[corners[k]]) continue;
    const auto [copy, is_new] = copy_of_group.try_emplace(joined.root(k), length(mesh.vertices));
    const Point place = mesh.vertices[corners[k]];
    if (is_new) mesh.vertices.push_back(place);
    corners[k] = copy->second;
  }
  return corners;
}

}  // namespace

std::vector<int> cut_open(Mesh& mesh, const Elements& faces) {
  if (faces.count() == 0) return {};
  const std::vector<Face> all = sorted_faces(mesh, {});
  std::vector<int> corners = split_corners(mesh, faces, all);
  const auto as_seen_from = [&](int side, const int* face) {
    const auto found =
        std::lower_bound(all.begin(), all.end(), Face{face_key(face, faces.corners)});
    FaceKey renumbered{};
    for (int k = 0; k < faces.corners; ++k)
      renumbered.at(k) = corners[corner_index(mesh, found[side].cell, face[k])];
    return renumbered;
  };
  for (int k = 0; k < mesh.facets.count(); ++k)
    std::copy_n(as_seen_from(0, mesh.facets[k]).begin(), faces.corners, mesh.facets[k]);
  std::set<int> closed;
  for (int k = 0; k < faces.count(); ++k) {
    const std::array sides{as_seen_from(0, faces[k]), as_seen_from(1, faces[k])};
    if (sides[0] == sides[1]) {
      closed.insert(faces.zones[k]);
      continue;
    }
    for (const FaceKey& side : sides) {
      mesh.seam_ids.push_back(mesh.seams.count());
      mesh.seams.add(side.data(), faces.zones[k]);
    }
  }
  mesh.cells.vertices = std::move(corners);
  return {closed.begin(), closed.end()};
}

}  // namespace orcon::model
