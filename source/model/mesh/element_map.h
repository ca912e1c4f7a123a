#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <string>

#include "model/mesh/mesh.h"

namespace orcon::model {

using Position = Eigen::Vector3d;
using Extent = Eigen::AlignedBox3d;

[[nodiscard]] inline Position position_of(const Mesh& mesh, int vertex) {
  return Position(mesh.vertices[vertex].data());
}

/// For a message.
[[nodiscard]] std::string coordinates_of(const Position& point);

[[nodiscard]] Extent box_around(const Mesh& mesh, const int* vertices, long count);

/// The map from the unit simplex or the unit cube to a cell or a facet. It refers to the mesh.
class ElementMap {
 public:
  [[nodiscard]] static ElementMap of_cell(const Mesh& mesh, int cell) {
    return {mesh, mesh.cells[cell], mesh.cells.corners, mesh.dimension};
  }
  [[nodiscard]] static ElementMap of_facet(const Mesh& mesh, int facet) {
    return {mesh, mesh.facets[facet], mesh.facets.corners, mesh.dimension - 1};
  }

  [[nodiscard]] Extent box() const { return box_around(mesh_, vertices_, corners_); }
  [[nodiscard]] Position centre() const { return point_at(reference_centre()); }
  [[nodiscard]] Position point_at(const Position& reference) const;
  /// Nearby reference coordinates that lie in the element.
  [[nodiscard]] Position clamped(const Position& reference) const;
  /// The share of a corner's value in the value at these coordinates.
  [[nodiscard]] double shape_value(int corner, const Position& reference) const;
  /// Its volume, area or length.
  [[nodiscard]] double measure() const;

  /// Of a cell: the reference coordinates of a point in it or near it.
  [[nodiscard]] std::optional<Position> locate(const Position& point) const;
  /// Of a cell: how far inside it the point with these coordinates lies. It is negative outside.
  [[nodiscard]] double depth_at(const Position& reference) const;
  /// Of a cell: about the radius of the largest ball in it.
  [[nodiscard]] double thickness() const { return depth_at(reference_centre()); }

 private:
  struct Image {
    Position point = Position::Zero();
    /// Columns beyond the element's dimension are zero.
    Eigen::Matrix3d jacobian = Eigen::Matrix3d::Zero();
  };

  ElementMap(const Mesh& mesh, const int* vertices, int corners, int dimension)
      : mesh_(mesh), vertices_(vertices), corners_(corners), dimension_(dimension) {}

  [[nodiscard]] bool is_simplex() const { return corners_ == dimension_ + 1; }
  [[nodiscard]] Position reference_centre() const;
  /// Relative to the first corner.
  [[nodiscard]] Image image_of(const Position& reference) const;
  [[nodiscard]] Eigen::Matrix3d inverse_of(Eigen::Matrix3d jacobian) const;

  const Mesh& mesh_;
  const int* vertices_;
  int corners_;
  int dimension_;
};

/// Where a point lies in a mesh.
struct Location {
  int cell = -1;
  /// Of the point itself, or of one near it if it lies outside.
  Position reference = Position::Zero();
  double distance = infinity;
};

/// Finds no cell if the point is further from the mesh than a curved surface is from its facets.
[[nodiscard]] Location locate_point(const Mesh& mesh, const Position& point);

}  // namespace orcon::model
