#include "model/mesh/element_map.h"

#include <fmt/format.h>

#include <cmath>

namespace orcon::model {

std::string coordinates_of(const Position& point) {
  return fmt::format("({:g}, {:g}, {:g})", point[0], point[1], point[2]);
}

Extent box_around(const Mesh& mesh, const int* vertices, long count) {
  Extent box;
  for (long k = 0; k < count; ++k) box.extend(position_of(mesh, vertices[k]));
  return box;
}

Position ElementMap::reference_centre() const {
  Position reference = Position::Zero();
  reference.head(dimension_).setConstant(is_simplex() ? 1.0 / corners_ : 0.5);
  return reference;
}

ElementMap::Image ElementMap::image_of(const Position& reference) const {
  Image image;
  for (int corner = 1; corner < corners_; ++corner) {
    const Position edge = position_of(mesh_, vertices_[corner]) - position_of(mesh_, vertices_[0]);
    if (is_simplex()) {
      image.point += reference[corner - 1] * edge;
      image.jacobian.col(corner - 1) = edge;
      continue;
    }
    const auto is_high = [&](int axis) { return ((corner >> axis) & 1) != 0; };
    Position factors;
    for (int axis = 0; axis < 3; ++axis)
      factors[axis] = is_high(axis) ? reference[axis] : 1 - reference[axis];
    image.point += factors.prod() * edge;
    for (int axis = 0; axis < dimension_; ++axis) {
      image.jacobian.col(axis) +=
          (is_high(axis) ? 1 : -1) * factors[(axis + 1) % 3] * factors[(axis + 2) % 3] * edge;
    }
  }
  return image;
}

Eigen::Matrix3d ElementMap::inverse_of(Eigen::Matrix3d jacobian) const {
  const int unused = 3 - dimension_;
  jacobian.bottomRows(unused).setZero();
  jacobian.diagonal().tail(unused).setOnes();
  Eigen::Matrix3d inverse = jacobian.inverse();
  inverse.diagonal().tail(unused).setZero();
  return inverse;
}

Position ElementMap::point_at(const Position& reference) const {
  return position_of(mesh_, vertices_[0]) + image_of(reference).point;
}

Position ElementMap::clamped(const Position& reference) const {
  const Position inside = reference.cwiseMax(0);
  return is_simplex() ? Position(inside / std::max(inside.sum(), 1.0)) : inside.cwiseMin(1);
}

double ElementMap::shape_value(int corner, const Position& reference) const {
  if (is_simplex()) return corner == 0 ? 1 - reference.sum() : reference[corner - 1];
  double value = 1;
  for (int axis = 0; axis < dimension_; ++axis)
    value *= ((corner >> axis) & 1) != 0 ? reference[axis] : 1 - reference[axis];
  return value;
}

double ElementMap::measure() const {
  if (dimension_ == 0) return 1;
  const auto density = [&](const Position& reference) {
    const Eigen::Matrix3d jacobian = image_of(reference).jacobian;
    if (dimension_ == 3) return std::abs(jacobian.determinant());
    return dimension_ == 2 ? jacobian.col(0).cross(jacobian.col(1)).norm() : jacobian.col(0).norm();
  };
  if (is_simplex()) return density(Position::Zero()) / std::array{1, 1, 2, 6}.at(dimension_);
  double sum = 0;
  for (int corner = 0; corner < corners_; ++corner) {
    Position gauss_point = Position::Zero();
    for (int axis = 0; axis < dimension_; ++axis)
      gauss_point[axis] = 0.5 + (((corner >> axis) & 1) - 0.5) / std::sqrt(3.0);
    sum += density(gauss_point);
  }
  return sum / corners_;
}

std::optional<Position> ElementMap::locate(const Position& point) const {
  // Newton's method needs about four steps near a convex cell, and may fail far from it.
  constexpr int most_steps = 12;
  constexpr double converged = 1e-7;
  const Position target = point - position_of(mesh_, vertices_[0]);
  Position reference = reference_centre();
  for (int count = 0; count < most_steps; ++count) {
    const Image image = image_of(reference);
    const Position step = inverse_of(image.jacobian) * (target - image.point);
    reference += step;
    if (is_simplex() || step.norm() < converged) return reference;
  }
  return std::nullopt;
}

double ElementMap::depth_at(const Position& reference) const {
  const Eigen::Matrix3d gradients = inverse_of(image_of(reference).jacobian);
  double depth = is_simplex() ? (1 - reference.sum()) / gradients.colwise().sum().norm() : infinity;
  for (int axis = 0; axis < dimension_; ++axis) {
    const double share =
        is_simplex() ? reference[axis] : std::min(reference[axis], 1 - reference[axis]);
    depth = std::min(depth, share / gradients.row(axis).norm());
  }
  return depth;
}

Location locate_point(const Mesh& mesh, const Position& point) {
  // A circle lies this share of a side outside its octagon.
  constexpr double largest_gap = 0.1;
  Location nearest;
  for (int cell = 0; cell < mesh.cells.count(); ++cell) {
    const ElementMap map = ElementMap::of_cell(mesh, cell);
    const Extent box = map.box();
    const double reach = largest_gap * box.diagonal().norm();
    const auto reference = box.exteriorDistance(point) <= reach ? map.locate(point) : std::nullopt;
    if (!reference) continue;
    const Position inside = map.clamped(*reference);
    const double distance = (map.point_at(inside) - point).norm();
    if (distance <= reach && distance < nearest.distance) nearest = {cell, inside, distance};
  }
  return nearest;
}

}  // namespace orcon::model
