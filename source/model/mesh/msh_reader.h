#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "model/field.h"
#include "model/mesh/msh_elements.h"

namespace orcon::model {

/// What a Gmsh file says, unchecked.
struct MshContent {
  struct Element {
    Shape shape = Shape::point;
    std::int64_t tag = 0;
    /// An index into `group_sets`.
    int groups = 0;
    /// The number of its curve, surface or volume in the drawing, or 0.
    int entity = 0;
    /// Indices into `nodes`, in Gmsh's order. Higher-order nodes are left out.
    std::array<int, 8> corners{};
  };

  std::vector<Point> nodes;
  std::vector<Element> elements;
  std::vector<std::vector<int>> group_sets;
  /// By dimension and number. Format 2.0 gives no dimension, which is -1 here.
  std::map<std::pair<int, int>, std::string> group_names;
  /// Whether the format writes the group 0 for an element that has none.
  bool zero_may_mean_none = false;
  std::vector<std::string> warnings;
};

/// Parses the formats 1, 2.0 to 2.2, 4.0 and 4.1, as text or binary. It only ever reads the given
/// bytes: unlike the Gmsh library it runs no script and no option file.
[[nodiscard]] MshContent parse_msh(std::string_view bytes, const std::string& file);

}  // namespace orcon::model
