#include "model/mesh/msh_reader.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <set>
#include <unordered_map>
#include <utility>

#include "model/mesh/msh_input.h"
#include "text/words.h"

namespace orcon::model {
namespace {

/// A negative number marks a reversed orientation.
int without_sign(int number) { return number == INT32_MIN ? 0 : std::abs(number); }

class MshParser {
 public:
  MshParser(std::string_view bytes, const std::string& file) : input_(bytes, file) {}

  MshContent parse() {
    std::string heading = input_.heading();
    if (heading != "$NOD" && heading != "$NOE") {
      read_format(heading);
      heading = input_.heading();
    }
    content_.zero_may_mean_none = has_lists();
    for (; !heading.empty(); heading = input_.heading()) {
      if (heading[0] != '$') input_.fail("expected a section, but found " + in_quotes(heading));
      const std::string name = heading.substr(1);
      input_.close_section(name, read_section(name), format_ == Format::one ? "$END" : "$End");
    }
    if (!has_elements_) {
      input_.fail("the mesh file is truncated or empty: it has no $Elements",
                  "Mesh the geometry in Gmsh, then save it.");
    }
    if (listed_parts_.size() == 1) {
      content_.warnings.push_back(
          "all elements of the mesh belong to partition " + std::to_string(*listed_parts_.begin()) +
          ", so the file may hold only a part of the body; if so, save it without -part_split");
    }
    return std::move(content_);
  }

 private:
  enum class Format { one, two, four_zero, four_one };

  struct Entity {
    int groups = 0;
    int number = 0;
  };

  /// Whether nodes and elements come one by one, and not in blocks.
  [[nodiscard]] bool has_lists() const { return format_ <= Format::two; }
  [[nodiscard]] std::int64_t read_tag() {
    return format_ == Format::four_one ? input_.size() : input_.integer();
  }

  void read_format(std::string first) {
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
    format_ = version < 3 ? Format::two : (version == 4 ? Format::four_zero : Format::four_one);
    if (!(version >= 2 && version < 3) && version != 4 && version != 4.1) {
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
    input_.binary = is_binary_ && !has_lists() && name != "PhysicalNames";
    if (name == "PhysicalNames") {
      read_names();
    } else if (!has_lists() && (name == "Entities" || name == "PartitionedEntities")) {
      read_entities(name != "Entities");
    } else if (name == "Nodes" || name == "NOD" || name == "NOE") {
      has_lists() ? read_node_list(false) : read_node_blocks();
    } else if (has_lists() && name == "ParametricNodes") {
      read_node_list(true);
    } else if (name == "Elements" || name == "ELM") {
      has_lists() ? read_element_list() : read_element_blocks();
      has_elements_ = true;
    } else {
      return false;
    }
    return true;
  }

  void read_names() {
    for (auto left = input_.count(); left > 0; --left) {
      const int first = input_.integer();
      const bool has_dimension = !input_.comes_next('"');
      const int number = without_sign(has_dimension ? input_.integer() : first);
      std::string name = input_.line();
      if (name.size() >= 2 && name.front() == '"') name = name.substr(1, name.rfind('"') - 1);
      content_.group_names[{has_dimension ? first : -1, number}] = single_spaced(as_utf8(name));
    }
  }

  std::vector<int> read_integers() {
    std::vector<int> list(input_.count());
    for (int& item : list) item = input_.integer();
    return list;
  }

  int index_of_group_set(std::vector<int> numbers) {
    std::transform(numbers.begin(), numbers.end(), numbers.begin(), without_sign);
    const auto [entry, is_new] = group_set_index_.emplace(numbers, length(content_.group_sets));
    if (is_new) content_.group_sets.push_back(numbers);
    return entry->second;
  }

  void read_entities(bool partitioned) {
    const std::int64_t part_count = partitioned ? input_.size() : 0;
    for (auto left = partitioned ? 2 * input_.count() : 0; left > 0; --left) (void)input_.integer();
    const std::array counts{input_.count(), input_.count(), input_.count(), input_.count()};
    // Those of the cells, which come last.
    std::set<int> parts;
    for (int dimension = 0; dimension <= 3; ++dimension) {
      if (counts.at(dimension) > 0) parts.clear();
      for (auto left = counts.at(dimension); left > 0; --left)
        read_entity(dimension, partitioned, parts);
    }
    if (part_count < 2 || parts.size() != 1) return;
    const int own = *parts.begin();
    const std::string missing =
        part_count == 2 ? "part " + std::to_string(own == 1 ? 2 : 1) + " is" : "the others are";
    input_.fail("the file holds only part " + std::to_string(own) + " of a mesh in " +
                    std::to_string(part_count) + " partitions; " + missing + " missing",
                "Save the mesh without -part_split. orcon divides it among the ranks by itself.");
  }

  void read_entity(int dimension, bool partitioned, std::set<int>& parts) {
    const int tag = input_.integer();
    const int parent_dimension = partitioned ? input_.integer() : dimension;
    const int parent = partitioned ? input_.integer() : tag;
    if (partitioned) {
      for (const int part : read_integers()) parts.insert(part);
    }
    const bool has_box = dimension > 0 || format_ == Format::four_zero;
    for (int k = 0; k < (has_box ? 6 : 3); ++k) (void)input_.real();
    std::vector<int> groups = read_integers();
    if (dimension > 0) (void)read_integers();
    if (const auto whole = entities_.find({dimension, parent}); whole != entities_.end()) {
      for (const int number : content_.group_sets[whole->second.groups]) {
        if (std::count(groups.begin(), groups.end(), number) == 0) groups.push_back(number);
      }
    }
    // The cut between two partitions bears the groups of the part that it cuts.
    entities_[{dimension, tag}] = parent_dimension == dimension
                                      ? Entity{index_of_group_set(std::move(groups)), parent}
                                      : Entity{index_of_group_set({}), 0};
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
    for (int k = 0; k < (format_ == Format::four_one ? 3 : 1); ++k) (void)input_.size();
    return blocks;
  }

  /// The dimension and the number of a block's entity.
  std::pair<int, int> read_block_entity() {
    const int first = input_.integer();
    const int second = input_.integer();
    return format_ == Format::four_one ? std::pair(first, second) : std::pair(second, first);
  }

  void read_node_blocks() {
    for (auto blocks = read_block_count(); blocks > 0; --blocks) {
      const int dimension = read_block_entity().first;
      const int parameters = input_.integer() != 0 ? dimension : 0;
      const bool tags_come_first = format_ == Format::four_one;
      std::vector<std::int64_t> tags(input_.count());
      for (std::int64_t& tag : tags) tag = tags_come_first ? read_tag() : 0;
      for (const std::int64_t tag : tags) {
        read_node(tags_come_first ? tag : read_tag());
        for (int k = 0; k < parameters; ++k) (void)input_.real();
      }
    }
  }

  ElementType read_type() {
    const int number = input_.integer();
    const std::optional<ElementType> type = element_type(number);
    if (!type) {
      input_.fail("Gmsh's element type " + std::to_string(number) + " is not supported",
                  "Mesh with triangles, quadrilaterals, tetrahedra or hexahedra of order 1.");
    }
    return *type;
  }

  void read_element(const ElementType& type, std::int64_t tag, const Entity& entity) {
    MshContent::Element element{type.shape, tag, entity.groups, without_sign(entity.number), {}};
    for (int k = 0; k < type.nodes; ++k) {
      const std::int64_t node = read_tag();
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
        labels = format_ == Format::one ? 3 : input_.integer();
      }
      read_element(type, tag, read_labels(labels, type));
    }
  }

  /// The group and the entity. Then come the partitions, or in format 1 the number of nodes.
  Entity read_labels(int count, const ElementType& type) {
    std::array<int, 4> labels{};
    for (int k = 0; k < count; ++k) {
      const int label = input_.integer();
      if (k < length(labels)) labels.at(k) = label;
    }
    if (format_ == Format::one && labels[2] != type.nodes)
      input_.fail("this element's number of nodes does not fit its type");
    if (labels[2] > 0 && labels[3] > 0) listed_parts_.insert(labels[3]);
    return {index_of_group_set({labels[0]}), labels[1]};
  }

  void read_element_blocks() {
    for (auto blocks = read_block_count(); blocks > 0; --blocks) {
      const std::pair<int, int> key = read_block_entity();
      const auto found = entities_.find(key);
      const Entity entity =
          found == entities_.end() ? Entity{index_of_group_set({}), key.second} : found->second;
      const ElementType type = read_type();
      for (auto left = input_.count(); left > 0; --left) read_element(type, read_tag(), entity);
    }
  }

  MshInput input_;
  MshContent content_;
  Format format_ = Format::one;
  bool is_binary_ = false;
  bool has_elements_ = false;
  std::unordered_map<std::int64_t, int> node_index_;
  std::map<std::pair<int, int>, Entity> entities_;
  /// The partitions that the elements of format 2 name.
  std::set<int> listed_parts_;
  std::map<std::vector<int>, int> group_set_index_;
};

}  // namespace

MshContent parse_msh(std::string_view bytes, const std::string& file) {
  std::string text;
  if (bytes.substr(0, 2) == "\xFF\xFE" || bytes.substr(0, 2) == "\xFE\xFF") {
    text = convert_to_utf8(bytes, "UTF-16").value_or("");
    if (!text.empty()) bytes = text;
  }
  if (bytes.substr(0, 3) == "\xEF\xBB\xBF") bytes.remove_prefix(3);
  const std::size_t line_end = bytes.find_first_not_of('\r', bytes.find_first_of("\r\n"));
  if (line_end != std::string_view::npos && bytes[line_end] != '\n') {
    text = std::string(bytes);
    std::replace(text.begin(), text.end(), '\r', '\n');
    bytes = text;
  }
  return MshParser(bytes, file).parse();
}

}  // namespace orcon::model
