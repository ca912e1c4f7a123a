#include "heat/mesh/mesh_checks.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <boost/geometry/algorithms/disjoint.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <cmath>
#include <utility>

#include "core/disjoint_sets.h"

namespace orcon {
namespace {

using Position = Eigen::Vector3d;

Position position_of(const Mesh& mesh, int vertex) {
  return Position(mesh.vertices[vertex].data());
}

std::string where(const Mesh& mesh, int vertex) {
  const Point& point = mesh.vertices[vertex];
  return fmt::format("({:g}, {:g}, {:g})", point[0], point[1], point[2]);
}

Eigen::AlignedBox3d box_around(const Mesh& mesh, const int* vertices, long count) {
  Eigen::AlignedBox3d box;
  for (long k = 0; k < count; ++k) {
    if (vertices[k] >= 0) box.extend(position_of(mesh, vertices[k]));
  }
  return box;
}

/// The least and the largest Jacobian at a cell's corners.
std::pair<double, double> jacobian_range(const Mesh& mesh, const int* cell) {
  if (mesh.is_simplicial()) {
    const double volume =
        corner_determinant(mesh, cell[0], {cell[1], cell[2], cell[mesh.dimension]});
    return {volume, volume};
  }
  std::pair range{infinity, -infinity};
  for (int k = 0; k < mesh.cells.corners; ++k) {
    const bool mirrored = ((k ^ (k >> 1) ^ (k >> 2)) & 1) != 0;
    const std::array ends{cell[k ^ 1], cell[k ^ 2], cell[(k ^ 4) % mesh.cells.corners]};
    const double volume = (mirrored ? -1 : 1) * corner_determinant(mesh, cell[k], ends);
    range = {std::min(range.first, volume), std::max(range.second, volume)};
  }
  return range;
}

/// Whether a point that lies in a face's box is also near the face's line or plane.
bool is_near_plane(const Mesh& mesh, const FaceKey& face, const Position& point, double reach) {
  const Position origin = position_of(mesh, face[3]);
  const Position edge = position_of(mesh, face[2]) - origin;
  const Position other =
      mesh.dimension == 2 ? Position(0, 0, 1) : Position(position_of(mesh, face[1]) - origin);
  return std::abs(edge.cross(other).normalized().dot(point - origin)) <= reach;
}

}  // namespace

void require_plane(const Mesh& mesh, const Place& place) {
  const Position size =
      box_around(mesh, mesh.cells.vertices.data(), length(mesh.cells.vertices)).sizes();
  if (size[2] <= 1e-9 * size.norm()) return;
  throw InputError(place, "the mesh has only surface cells, and they do not lie in the x-y plane",
                   "For a solid, define a Physical Volume and mesh with 'gmsh -3'. Draw a 2-D part "
                   "in the x-y plane.");
}

void orient_cells(Mesh& mesh, const std::vector<std::int64_t>& tags, const Place& place) {
  for (int index = 0; index < mesh.cells.count(); ++index) {
    int* cell = mesh.cells[index];
    const auto [least, largest] = jacobian_range(mesh, cell);
    const double size = box_around(mesh, cell, mesh.cells.corners).diagonal().norm();
    const double zero = 1e-13 * std::pow(size, mesh.dimension);
    if (least > zero) continue;
    if (!(largest < -zero)) {
      throw InputError(
          place,
          fmt::format("element {} near {} is degenerate: it is flat, twisted or not convex",
                      tags[index], where(mesh, cell[0])),
          "Repair the geometry there, and mesh again.");
    }
    const int swapped = mesh.is_simplicial() ? 2 : mesh.cells.corners;
    for (int k = 0; k < swapped; k += 2) std::swap(cell[k], cell[k + 1]);
  }
}

std::vector<FaceKey> sorted_faces(const Mesh& mesh, const Place& place) {
  const int corners = mesh.cells.corners;
  const int face_count = mesh.is_simplicial() ? corners : 2 * mesh.dimension;
  std::vector<FaceKey> faces;
  faces.reserve(static_cast<std::size_t>(face_count) * mesh.cells.count());
  for (int cell = 0; cell < mesh.cells.count(); ++cell) {
    for (int face = 0; face < face_count; ++face) {
      FaceKey vertices{};
      int found = 0;
      for (int k = 0; k < corners; ++k) {
        const bool on_face = mesh.is_simplicial() ? k != face : ((k >> (face / 2)) & 1) == face % 2;
        if (on_face) vertices.at(found++) = mesh.cells[cell][k];
      }
      faces.push_back(face_key(vertices.data(), found));
    }
  }
  std::sort(faces.begin(), faces.end());
  for (std::size_t k = 2; k < faces.size(); ++k) {
    if (faces[k] != faces[k - 2]) continue;
    throw InputError(place, "cells overlap near " + where(mesh, faces[k][3]),
                     "Cut overlapping parts with BooleanFragments in Gmsh, and mesh again.");
  }
  return faces;
}

std::optional<std::string> find_loose_parts(const Mesh& mesh, const std::vector<FaceKey>& faces) {
  namespace geometry = boost::geometry;
  using Corner = geometry::model::point<double, 3, geometry::cs::cartesian>;
  using Vertex = std::pair<Corner, int>;
  const auto corner = [](const Position& p) { return Corner(p[0], p[1], p[2]); };

  DisjointSets parts(length(mesh.vertices));
  for (int cell = 0; cell < mesh.cells.count(); ++cell) {
    for (int k = 1; k < mesh.cells.corners; ++k)
      parts.join(mesh.cells[cell][k], mesh.cells[cell][0]);
  }
  std::vector<FaceKey> outer;
  std::vector<Vertex> vertices;
  std::vector<bool> listed(mesh.vertices.size(), false);
  for (std::size_t k = 0; k < faces.size(); ++k) {
    if ((k > 0 && faces[k] == faces[k - 1]) || (k + 1 < faces.size() && faces[k] == faces[k + 1]))
      continue;
    outer.push_back(faces[k]);
    for (const int vertex : faces[k]) {
      if (vertex < 0 || listed[vertex]) continue;
      listed[vertex] = true;
      vertices.emplace_back(corner(position_of(mesh, vertex)), vertex);
    }
  }

  const geometry::index::rtree<Vertex, geometry::index::linear<16>> tree(vertices);
  for (const FaceKey& face : outer) {
    const Eigen::AlignedBox3d box = box_around(mesh, face.data(), 4);
    const double reach = 1e-6 * box.diagonal().norm();
    const geometry::model::box<Corner> grown(corner(box.min().array() - reach),
                                             corner(box.max().array() + reach));
    std::vector<Vertex> near;
    tree.query(geometry::index::intersects(grown), std::back_inserter(near));
    for (const auto& [unused, vertex] : near) {
      const Position point = position_of(mesh, vertex);
      // Within one part, only a second vertex in the same place is sure to be a crack.
      const bool touches =
          parts.root(vertex) == parts.root(face[3])
              ? vertex != face[3] && (point - position_of(mesh, face[3])).norm() <= reach
              : is_near_plane(mesh, face, point, reach);
      if (!touches) continue;
      return "parts of the mesh touch near " + where(mesh, vertex) +
             " but share no vertices there, so no heat flows between them; join them in Gmsh with "
             "BooleanFragments or Coherence";
    }
  }
  return std::nullopt;
}

}  // namespace orcon
