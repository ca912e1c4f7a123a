#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "model/field.h"

namespace orcon::model {

/// Elements of one shape. Those of a quadrilateral or hexahedron are in lexicographic order.
struct Elements {
  int corners = 1;
  std::vector<int> vertices;
  /// A zone is a set of elements that belong to the same physical groups.
  std::vector<int> zones;

  [[nodiscard]] int count() const { return length(zones); }
  [[nodiscard]] const int* operator[](int element) const {
    return &vertices[static_cast<std::size_t>(element) * corners];
  }
  [[nodiscard]] int* operator[](int element) {
    return &vertices[static_cast<std::size_t>(element) * corners];
  }
  void add(const int* corner_vertices, int zone) {
    vertices.insert(vertices.end(), corner_vertices, corner_vertices + corners);
    zones.push_back(zone);
  }
};

/// A whole mesh, or one rank's cells with those that touch them.
struct Mesh {
  int dimension = 2;
  std::vector<Point> vertices;
  Elements cells;
  /// The faces on the outer boundary.
  Elements facets;
  /// For each cell, its number in the whole mesh and its rank.
  std::vector<std::int64_t> cell_ids;
  std::vector<int> owners;
  /// The faces along which the mesh is cut open, with the number of their contact as the zone. The
  /// two sides have the ids 2 k and 2 k + 1, and their corners in the same order.
  Elements seams;
  std::vector<std::int64_t> seam_ids;

  [[nodiscard]] bool is_simplicial() const { return cells.corners == dimension + 1; }
};

/// A face's vertices, sorted and padded with -1, by which it can be looked up.
using FaceKey = std::array<int, 4>;

[[nodiscard]] inline FaceKey face_key(const int* vertices, int corners) {
  FaceKey key{-1, -1, -1, -1};
  std::copy_n(vertices, std::min(corners, 4), key.begin());
  std::sort(key.begin(), key.end());
  return key;
}

/// The determinant of the first `dimension` edge vectors from `origin` to `ends`.
[[nodiscard]] inline double corner_determinant(const Mesh& mesh, int origin,
                                               const std::array<int, 3>& ends) {
  const auto edge = [&](int k) -> Eigen::Vector3d {
    return Eigen::Vector3d(mesh.vertices[ends.at(k)].data()) -
           Eigen::Vector3d(mesh.vertices[origin].data());
  };
  const Eigen::Vector3d a = edge(0);
  if (mesh.dimension == 1) return a[0];
  const Eigen::Vector3d b = edge(1);
  const Eigen::Vector3d normal(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
                               a[0] * b[1] - a[1] * b[0]);
  return mesh.dimension == 2 ? normal[2] : normal.dot(edge(2));
}

}  // namespace orcon::model
