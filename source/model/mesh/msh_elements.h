#pragma once

#include <optional>

namespace orcon::model {

enum class Shape { point, line, triangle, quadrilateral, tetrahedron, hexahedron, prism, pyramid };

[[nodiscard]] int dimension_of(Shape shape);
[[nodiscard]] int corner_count(Shape shape);

struct ElementType {
  Shape shape = Shape::point;
  int nodes = 0;
};

/// By Gmsh's number. Nothing for polygons and other elements without a fixed shape.
[[nodiscard]] std::optional<ElementType> element_type(int number);

}  // namespace orcon::model
