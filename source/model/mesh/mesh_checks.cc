#include "model/mesh/mesh_checks.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "model/mesh/element_map.h"

namespace orcon::model {
namespace {

/// The least and the largest Jacobian at a cell's corners.
std::pair<double, double> jacobian_range(const Mesh& mesh, const int* cell) {
  if (mesh.is_simplicial()) {
    const double volume = corner_determinant(
        mesh, cell[0], {cell[1], cell[std::min(2, mesh.dimension)], cell[mesh.dimension]});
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

}  // namespace

void require_flat(const Mesh& mesh, const Place& place) {
  const Position size =
      box_around(mesh, mesh.cells.vertices.data(), length(mesh.cells.vertices)).sizes();
  if (std::hypot(mesh.dimension == 1 ? size[1] : 0, size[2]) <= 1e-9 * size.norm()) return;
  if (mesh.dimension == 1) {
    throw InputError(place, "the mesh has no 2-D or 3-D cells, and its lines do not run along x",
                     "Mesh with 'gmsh -2' or 'gmsh -3', and put the surfaces or volumes in "
                     "physical groups, since Gmsh saves only those. Draw a wall along the x axis.");
  }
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
                      tags[index], coordinates_of(position_of(mesh, cell[0]))),
          "Repair the geometry there, and mesh again.");
    }
    const int swapped = mesh.is_simplicial() ? 2 : mesh.cells.corners;
    for (int k = 0; k < swapped; k += 2) std::swap(cell[k], cell[k + 1]);
  }
}

std::vector<Face> sorted_faces(const Mesh& mesh, const Place& place) {
  const int corners = mesh.cells.corners;
  const int face_count = mesh.is_simplicial() ? corners : 2 * mesh.dimension;
  std::vector<Face> faces;
  faces.reserve(static_cast<std::size_t>(face_count) * mesh.cells.count());
  for (int cell = 0; cell < mesh.cells.count(); ++cell) {
    for (int face = 0; face < face_count; ++face) {
      FaceKey vertices{};
      int found = 0;
      for (int k = 0; k < corners; ++k) {
        const bool on_face = mesh.is_simplicial() ? k != face : ((k >> (face / 2)) & 1) == face % 2;
        if (on_face) vertices.at(found++) = mesh.cells[cell][k];
      }
      faces.push_back({face_key(vertices.data(), found), cell});
    }
  }
  std::sort(faces.begin(), faces.end());
  for (std::size_t k = 2; k < faces.size(); ++k) {
    if (faces[k - 2] < faces[k]) continue;
    throw InputError(
        place, "cells overlap near " + coordinates_of(position_of(mesh, faces[k].vertices[3])),
        "Cut overlapping parts with BooleanFragments in Gmsh, and mesh again.");
  }
  return faces;
}

std::array<int, 8> corners_of(const Mesh& mesh, const Face& face) {
  const int* cell = mesh.cells[face.cell];
  std::array<int, 8> corners{};
  std::copy_if(cell, cell + mesh.cells.corners, corners.begin(), [&](int vertex) {
    return std::count(face.vertices.begin(), face.vertices.end(), vertex) > 0;
  });
  return corners;
}

std::vector<Face> unshared_faces(const std::vector<Face>& faces) {
  std::vector<Face> unshared;
  for (std::size_t k = 0; k < faces.size(); ++k) {
    if ((k == 0 || faces[k - 1] < faces[k]) && (k + 1 == faces.size() || faces[k] < faces[k + 1]))
      unshared.push_back(faces[k]);
  }
  return unshared;
}

}  // namespace orcon::model
