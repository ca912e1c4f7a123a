#pragma once

#include "model/body.h"
#include "model/fem/library.h"

namespace orcon::model {

/// Integrals of products of an element's shape functions.
using ElementMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, 8, 8>;

/// A cell, a facet or one side of a seam, as the terms of the equation see it.
struct Element {
  [[nodiscard]] const Point& corner(int k) const { return mesh.vertices[vertices[k]]; }

  /// The integrals of the products of the values, and the same times a coefficient.
  [[nodiscard]] ElementMatrix mass() const;
  [[nodiscard]] ElementMatrix mass(const Field& coefficient) const;
  /// Of a cell: those of the gradients, or of the derivatives along one axis.
  [[nodiscard]] ElementMatrix stiffness(const Field& coefficient,
                                        std::optional<int> axis = {}) const;
  [[nodiscard]] ElementMatrix stiffness(std::optional<int> axis) const;

  const Mesh& mesh;
  const Geometry& geometry;
  const std::vector<QuadraturePoint>* points = nullptr;
  /// In this rank's mesh, and in the whole one.
  std::vector<int> vertices = {};
  Dofs dofs = {};
  /// Those on the other side of a seam.
  Dofs partners = {};
};

}  // namespace orcon::model
