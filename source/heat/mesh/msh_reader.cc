#include "heat/mesh/msh_reader.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <unordered_map>
#include <utility>

#include "heat/mesh/msh_input.h"
#include "text/words.h"

namespace orcon {
namespace {

struct ElementType {
  Shape shape;
  int nodes;
};

/// Gmsh's element types up to order 5, by number.
const std::map<int, ElementType>& element_types() {
  using S = Shape;
  // clang-format off
  static const std::map<int, ElementType> types{
      {15, {S::point, 1}},
      {1, {S::line, 2}}, {8, {S::line, 3}}, {26, {S::line, 4}}, {27, {S::line, 5}},
      {28, {S::line, 6}},
      {2, {S::triangle, 3}}, {9, {S::triangle, 6}}, {20, {S::triangle, 9}},
      {21, {S::triangle, 10}}, {22, {S::triangle, 12}}, {23, {S::triangle, 15}},
      {24, {S::triangle, 15}}, {25, {S::triangle, 21}},
      {3, {S::quadrilateral, 4}}, {16, {S::quadrilateral, 8}}, {10, {S::quadrilateral, 9}},
      {39, {S::quadrilateral, 12}}, {36, {S::quadrilateral, 16}}, {37, {S::quadrilateral, 25}},
      {38, {S::quadrilateral, 36}},
      {4, {S::tetrahedron, 4}}, {11, {S::tetrahedron, 10}}, {29, {S::tetrahedron, 20}},
      {30, {S::tetrahedron, 35}}, {31, {S::tetrahedron, 56}},
      {5, {S::hexahedron, 8}}, {17, {S::hexahedron, 20}}, {12, {S::hexahedron, 27}},
      {92, {S::hexahedron, 64}}, {93, {S::hexahedron, 125}},
      {6, {S::prism, 6}}, {18, {S::prism, 15}}, {13, {S::prism, 18}},
      {7, {S::pyramid, 5}}, {19, {S::pyramid, 13}}, {14, {S::pyramid, 14}}};
  // clang-format on
  return types;
}

class MshParser {
 public:
  MshParser(std::string_view bytes, const std::string& file) : input_(bytes, file) {}

  MshContent parse() {
    read_format();
    for (std::string heading; !(heading = input_.heading()).empty();) {
      if (heading[0] != '$') input_.fail("expected a section, but found " + in_quotes(heading));
      const std::string name = heading.substr(1);
      input_.close_section(name, read_section(name));
    }
    if (!has_elements_) {
      input_.fail("the mesh file is truncated or empty: it has no $Elements",
                  "Mesh the geometry in Gmsh, then save it.");
    }
    return std::move(content_);
  }

 private:
  void read_format() {
    std::string first = input_.heading();
    if (first == "$Comments") {
      input_.close_section("Comments", false);
      first = input_.heading();
    }
    if (first != "$MeshFormat") {
      input_.fail("this is not a Gmsh mesh: it does not begin with $MeshFormat",
                  "orcon never runs scripts. Mesh a geometry with 'gmsh -2 FILE.geo' or 'gmsh -3 "
                  "FILE.geo'.");
    }
    const double version = input_.real();
    is_binary_ = input_.integer() != 0;
    const int word_size = input_.integer();
    is_version_2_ = version >= 2 && version < 3;
    if (!is_version_2_ && version != 4.1) {
      input_.fail("this version of the Gmsh format is not supported",
                  "Convert it with 'gmsh FILE.msh -save -format msh41 -o NEW.msh'.");
    }
    if (is_binary_) {
      (void)input_.line();
      input_.binary = true;
      input_.is_text = false;
      if (input_.integer() != 1 || word_size != 8) {
        input_.fail("this binary mesh is damaged, or from another kind of machine",
                    "Save it as ASCII.");
      }
    }
    input_.close_section("MeshFormat", true);
  }

  /// False for a section that is of no interest.
  bool read_section(const std::string& name) {
    input_.binary = is_binary_ && !is_version_2_ && name != "PhysicalNames";
    if (name == "PhysicalNames") {
      read_names();
    } else if (name == "Entities" || name == "PartitionedEntities") {
      read_entities(name != "Entities");
    } else if (is_version_2_ && (name == "Nodes" || name == "ParametricNodes")) {
      read_node_list(name != "Nodes");
    } else if (name == "Nodes") {
      read_node_blocks();
    } else if (name == "Elements") {
      is_version_2_ ? read_element_list() : read_element_blocks();
      has_elements_ = true;
    } else {
      return false;
    }
    return true;
  }

  void read_names() {
    for (auto left = input_.count(); left > 0; --left) {
      const int dimension = input_.integer();
      const int number = input_.integer();
      std::string name = input_.line();
      if (name.size() >= 2 && name.front() == '"') name = name.substr(1, name.rfind('"') - 1);
      content_.group_names[{dimension, number}] = single_spaced(as_utf8(name));
    }
  }

  std::vector<int> read_integers() {
    std::vector<int> list(input_.count());
    for (int& item : list) item = input_.integer();
    return list;
  }

  int index_of_group_set(std::vector<int> numbers) {
    // A negative number marks a reversed orientation, and 0 no group.
    for (int& number : numbers) number = number == INT32_MIN ? 0 : std::abs(number);
    numbers.erase(std::remove(numbers.begin(), numbers.end(), 0), numbers.end());
    const auto [entry, is_new] = group_set_index_.emplace(numbers, length(content_.group_sets));
    if (is_new) content_.group_sets.push_back(numbers);
    return entry->second;
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      (void)input_.size();
      for (auto left = 2 * input_.count(); left > 0; --left) (void)input_.integer();
    }
    const std::array counts{input_.count(), input_.count(), input_.count(), input_.count()};
    for (int dimension = 0; dimension <= 3; ++dimension) {
      for (auto left = counts.at(dimension); left > 0; --left) {
        const int tag = input_.integer();
        const int parent_dimension = partitioned ? input_.integer() : dimension;
        if (partitioned) {
          (void)input_.integer();
          (void)read_integers();
        }
        for (int k = 0; k < (dimension == 0 ? 3 : 6); ++k) (void)input_.real();
        std::vector<int> groups = read_integers();
        if (dimension > 0) (void)read_integers();
        // The cut between two partitions bears the groups of the part that it cuts.
        if (parent_dimension != dimension) groups.clear();
        entity_groups_[{dimension, tag}] = index_of_group_set(std::move(groups));
      }
    }
  }

  void read_node(std::int64_t tag) {
    const Point point{input_.real(), input_.real(), input_.real()};
    if (!std::all_of(point.begin(), point.end(), [](double c) { return std::abs(c) < 1e90; })) {
      input_.fail("node " + std::to_string(tag) + " has a coordinate that is not finite");
    }
    if (node_index_.emplace(tag, length(content_.nodes)).second) content_.nodes.push_back(point);
  }

  /// In format 2 a section's count is text even in a binary file.
  std::int64_t read_list_count() {
    const std::int64_t count = input_.count();
    if (is_binary_) (void)input_.line();
    input_.binary = is_binary_;
    return count;
  }

  void read_node_list(bool parametric) {
    for (auto left = read_list_count(); left > 0; --left) {
      read_node(input_.integer());
      if (!parametric) continue;
      const int dimension = input_.integer();
      (void)input_.integer();
      for (int k = 0; k < dimension % 3; ++k) (void)input_.real();
    }
  }

  std::int64_t read_block_count() {
    const std::int64_t blocks = input_.count();
    for (int k = 0; k < 3; ++k) (void)input_.size();
    return blocks;
  }

  void read_node_blocks() {
    for (auto blocks = read_block_count(); blocks > 0; --blocks) {
      const int dimension = input_.integer();
      (void)input_.integer();
      const int parameters = input_.integer() != 0 ? dimension : 0;
      std::vector<std::int64_t> tags(input_.count());
      for (std::int64_t& tag : tags) tag = input_.size();
      for (const std::int64_t tag : tags) {
        read_node(tag);
        for (int k = 0; k < parameters; ++k) (void)input_.real();
      }
    }
  }

  ElementType read_type() {
    const int number = input_.integer();
    const auto found = element_types().find(number);
    if (found == element_types().end()) {
      input_.fail("Gmsh's element type " + std::to_string(number) + " is not supported",
                  "Mesh with triangles, quadrilaterals, tetrahedra or hexahedra of order 1.");
    }
    return found->second;
  }

  void read_element(const ElementType& type, std::int64_t tag, int groups) {
    MshContent::Element element{type.shape, tag, groups, {}};
    for (int k = 0; k < type.nodes; ++k) {
      const std::int64_t node = is_version_2_ ? input_.integer() : input_.size();
      if (k >= corner_count(type.shape)) continue;
      const auto found = node_index_.find(node);
      if (found == node_index_.end()) {
        input_.fail("element " + std::to_string(tag) + " uses node " + std::to_string(node) +
                    ", which the file does not define");
      }
      element.corners.at(k) = found->second;
    }
    content_.elements.push_back(element);
  }

  void read_element_list() {
    ElementType type{};
    int labels = 0;
    int left_in_run = 0;
    for (auto left = read_list_count(); left > 0; --left) {
      if (is_binary_ && left_in_run-- <= 0) {
        type = read_type();
        left_in_run = std::max(input_.integer(), 1) - 1;
        labels = input_.integer();
      }
      const int tag = input_.integer();
      if (!is_binary_) {
        type = read_type();
        labels = input_.integer();
      }
      const int group = labels > 0 ? input_.integer() : 0;
      for (int k = 1; k < labels; ++k) (void)input_.integer();
      read_element(type, tag, index_of_group_set({group}));
    }
  }

  void read_element_blocks() {
    for (auto blocks = read_block_count(); blocks > 0; --blocks) {
      const int dimension = input_.integer();
      const auto entity = entity_groups_.find({dimension, input_.integer()});
      const int groups = entity == entity_groups_.end() ? index_of_group_set({}) : entity->second;
      const ElementType type = read_type();
      for (auto left = input_.count(); left > 0; --left) read_element(type, input_.size(), groups);
    }
  }

  MshInput input_;
  MshContent content_;
  bool is_version_2_ = false;
  bool is_binary_ = false;
  bool has_elements_ = false;
  std::unordered_map<std::int64_t, int> node_index_;
  std::map<std::pair<int, int>, int> entity_groups_;
  std::map<std::vector<int>, int> group_set_index_;
};

}  // namespace

int dimension_of(Shape shape) {
  return std::array{0, 1, 2, 2, 3, 3, 3, 3}.at(static_cast<std::size_t>(shape));
}

int corner_count(Shape shape) {
  return std::array{1, 2, 3, 4, 4, 8, 6, 5}.at(static_cast<std::size_t>(shape));
}

MshContent parse_msh(std::string_view bytes, const std::string& file) {
  if (bytes.substr(0, 2) == "\xFF\xFE" || bytes.substr(0, 2) == "\xFE\xFF") {
    if (const auto text = convert_to_utf8(bytes, "UTF-16")) return MshParser(*text, file).parse();
  }
  if (bytes.substr(0, 3) == "\xEF\xBB\xBF") bytes.remove_prefix(3);
  return MshParser(bytes, file).parse();
}

}  // namespace orcon
