#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "heat/field.h"

namespace orcon {

enum class Shape { point, line, triangle, quadrilateral, tetrahedron, hexahedron, prism, pyramid };

[[nodiscard]] int dimension_of(Shape shape);
[[nodiscard]] int corner_count(Shape shape);

/// What a Gmsh file says, unchecked.
struct MshContent {
  struct Element {
    Shape shape = Shape::point;
    std::int64_t tag = 0;
    /// An index into `group_sets`.
    int groups = 0;
    /// Indices into `nodes`, in Gmsh's order. Higher-order nodes are left out.
    std::array<int, 8> corners{};
  };

  std::vector<Point> nodes;
  std::vector<Element> elements;
  std::vector<std::vector<int>> group_sets;
  /// By dimension and number.
  std::map<std::pair<int, int>, std::string> group_names;
};

/// Parses the formats 2.2 and 4.1, as text or binary. It only ever reads the given bytes: unlike
/// the Gmsh library it runs no script and no option file.
[[nodiscard]] MshContent parse_msh(std::string_view bytes, const std::string& file);

}  // namespace orcon
