#include "model/mesh/msh_elements.h"

#include <array>
#include <map>
#include <vector>

namespace orcon::model {
namespace {

/// Gmsh's numbers for the elements of one shape, from order 1 on.
struct Family {
  Shape shape;
  std::vector<int> complete;
  /// With nodes on the edges alone, from order 2 on.
  std::vector<int> serendipity;
};

int complete_nodes(Shape shape, int order) {
  const int n = order + 1;
  const int triangle = n * (n + 1) / 2;
  return std::array{1,
                    n,
                    triangle,
                    n * n,
                    triangle * (n + 2) / 3,
                    n * n * n,
                    triangle * n,
                    triangle * (2 * n + 1) / 3}
      .at(static_cast<std::size_t>(shape));
}

int edge_count(Shape shape) {
  return std::array{0, 1, 3, 4, 6, 12, 9, 8}.at(static_cast<std::size_t>(shape));
}

std::map<int, ElementType> list_element_types() {
  const std::vector<Family> families{{Shape::point, {15}, {}},
                                     {Shape::line, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {}},
                                     {Shape::triangle,
                                      {2, 9, 21, 23, 25, 42, 43, 44, 45, 46},
                                      {9, 20, 22, 24, 52, 53, 54, 55, 56}},
                                     {Shape::quadrilateral,
                                      {3, 10, 36, 37, 38, 47, 48, 49, 50, 51},
                                      {16, 39, 40, 41, 57, 58, 59, 60, 61}},
                                     {Shape::tetrahedron,
                                      {4, 11, 29, 30, 31, 71, 72, 73, 74, 75},
                                      {11, 137, 32, 33, 79, 80, 81, 82, 83}},
                                     {Shape::hexahedron,
                                      {5, 12, 92, 93, 94, 95, 96, 97, 98},
                                      {17, 99, 100, 101, 102, 103, 104, 105}},
                                     {Shape::prism, {6, 13}, {18}},
                                     {Shape::pyramid, {7, 14}, {19}}};
  std::map<int, ElementType> types;
  for (const auto& [shape, complete, serendipity] : families) {
    int order = 0;
    for (const int number : complete) types[number] = {shape, complete_nodes(shape, ++order)};
    int nodes = corner_count(shape);
    for (const int number : serendipity) types[number] = {shape, nodes += edge_count(shape)};
  }
  return types;
}

}  // namespace

int dimension_of(Shape shape) {
  return std::array{0, 1, 2, 2, 3, 3, 3, 3}.at(static_cast<std::size_t>(shape));
}

int corner_count(Shape shape) {
  return std::array{1, 2, 3, 4, 4, 8, 6, 5}.at(static_cast<std::size_t>(shape));
}

std::optional<ElementType> element_type(int number) {
  static const std::map<int, ElementType> types = list_element_types();
  const auto found = types.find(number);
  return found == types.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace orcon::model
