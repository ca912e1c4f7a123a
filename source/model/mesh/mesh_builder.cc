#include "model/mesh/mesh_builder.h"

#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "model/mesh/contacts.h"
#include "model/mesh/mesh_checks.h"

namespace orcon::model {
namespace {

/// Numbers the distinct sets of groups.
class ZoneTable {
 public:
  explicit ZoneTable(std::vector<std::vector<int>>& zones) : zones_(zones) {}

  int index_of(const std::vector<int>& groups) {
    const auto [entry, is_new] = index_.emplace(groups, length(zones_));
    if (is_new) zones_.push_back(groups);
    return entry->second;
  }

 private:
  std::vector<std::vector<int>>& zones_;
  std::map<std::vector<int>, int> index_;
};

struct DistinctElement {
  const MshContent::Element* element;
  int zone;
};

/// Whether the file has physical groups of cells or of faces.
bool has_groups(const MshContent& content, int dimension) {
  const auto is_grouped = [&](const MshContent::Element& element) {
    const std::vector<int>& groups = content.group_sets[element.groups];
    return dimension_of(element.shape) >= dimension - 1 && !groups.empty() &&
           (groups[0] != 0 || !content.zero_may_mean_none);
  };
  const auto is_named = [&](const auto& entry) {
    return entry.first.first < 0 || entry.first.first >= dimension - 1;
  };
  return std::any_of(content.elements.begin(), content.elements.end(), is_grouped) ||
         std::any_of(content.group_names.begin(), content.group_names.end(), is_named);
}

/// The elements of a dimension. Format 2 repeats an element for each of its groups.
std::vector<DistinctElement> distinct_elements(const MshContent& content, int dimension,
                                               bool by_entity, ZoneTable& zones) {
  std::vector<std::pair<std::array<int, 8>, const MshContent::Element*>> sorted;
  for (const MshContent::Element& element : content.elements) {
    if (dimension_of(element.shape) != dimension) continue;
    std::array<int, 8> key = element.corners;
    std::fill(key.begin() + corner_count(element.shape), key.end(), -1);
    std::sort(key.begin(), key.end());
    sorted.emplace_back(key, &element);
  }
  std::sort(sorted.begin(), sorted.end());
  std::vector<DistinctElement> distinct;
  for (auto run = sorted.begin(); run != sorted.end();) {
    const auto first = run;
    std::vector<int> groups;
    for (; run != sorted.end() && run->first == first->first; ++run) {
      groups = united(std::move(groups), content.group_sets[run->second->groups]);
      const int entity = run->second->entity;
      if (by_entity && entity > 0) groups = united(std::move(groups), {entity});
    }
    distinct.push_back({first->second, zones.index_of(groups)});
  }
  std::sort(distinct.begin(), distinct.end(),
            [](const auto& a, const auto& b) { return a.element < b.element; });
  return distinct;
}

std::array<int, 8> lexicographic_corners(const MshContent::Element& element) {
  std::array<int, 8> corners = element.corners;
  if (element.shape == Shape::quadrilateral || element.shape == Shape::hexahedron) {
    std::swap(corners[2], corners[3]);
    std::swap(corners[6], corners[7]);
  }
  return corners;
}

class MeshBuilder {
 public:
  MeshBuilder(const MshContent& content, const std::string& file)
      : content_(content), place_{file, 0} {}

  LoadedMesh build() {
    choose_shape();
    regions_.dimension = mesh_.dimension;
    regions_.are_entities = !has_groups(content_, mesh_.dimension);
    mesh_.vertices = content_.nodes;
    add_cells();
    if (mesh_.dimension < 3) require_flat(mesh_, place_);
    orient_cells(mesh_, tags_, place_);
    const std::vector<Face> faces = sorted_faces(mesh_, place_);
    const std::vector<Face> outer = unshared_faces(faces);
    add_facets(faces, outer);
    list_groups();
    for (const auto& more : {content_.warnings, find_unjoined_parts(mesh_, regions_, outer)})
      loaded_.warnings.insert(loaded_.warnings.end(), more.begin(), more.end());
    mesh_.cell_ids.resize(mesh_.cells.count());
    std::iota(mesh_.cell_ids.begin(), mesh_.cell_ids.end(), 0);
    mesh_.owners.assign(mesh_.cells.count(), 0);
    return std::move(loaded_);
  }

 private:
  Group& group(int dimension, int number) {
    return groups_.try_emplace({dimension, number}, Group{dimension, number, "", 0, 0, 0})
        .first->second;
  }

  void list_groups() {
    for (const auto& [key, name] : content_.group_names) {
      if (key.first >= 0) group(key.first, key.second).name = name;
    }
    for (auto& [key, own] : groups_) {
      const auto named = content_.group_names.find({-1, key.second});
      if (named != content_.group_names.end()) own.name = named->second;
    }
    group(mesh_.dimension, Group::whole).elements = mesh_.cells.count();
    group(mesh_.dimension - 1, Group::whole).elements = mesh_.facets.count();
    for (const auto& [key, own] : groups_) regions_.groups.push_back(own);
  }

  void choose_shape() {
    std::set<Shape> shapes;
    for (const MshContent::Element& element : content_.elements) shapes.insert(element.shape);
    const auto has = [&](Shape shape) { return shapes.count(shape) > 0; };
    mesh_.dimension = shapes.empty() ? 0 : dimension_of(*shapes.rbegin());
    if (mesh_.dimension < 1) {
      throw InputError(place_, "the mesh has no cells",
                       "Mesh with 'gmsh -2' or 'gmsh -3', and put the surfaces or volumes in "
                       "physical groups, since Gmsh saves only those.");
    }
    if (has(Shape::prism) || has(Shape::pyramid) ||
        (has(Shape::tetrahedron) && has(Shape::hexahedron))) {
      const std::string kind =
          has(Shape::prism)
              ? "prisms"
              : (has(Shape::pyramid) ? "pyramids" : "tetrahedra mixed with hexahedra");
      throw InputError(place_, "unsupported cell type: the mesh has " + kind,
                       "Mesh with tetrahedra alone (no Recombine), or with hexahedra alone.");
    }
    const bool simplicial =
        mesh_.dimension == 1 || has(mesh_.dimension == 2 ? Shape::triangle : Shape::tetrahedron);
    mesh_.cells.corners = simplicial ? mesh_.dimension + 1 : 1 << mesh_.dimension;
    mesh_.facets.corners = simplicial ? mesh_.dimension : 1 << (mesh_.dimension - 1);
    mesh_.seams.corners = loaded_.inner_faces.corners = mesh_.facets.corners;
    if (mesh_.dimension == 2 && simplicial && has(Shape::quadrilateral)) {
      loaded_.warnings.emplace_back(
          "the mesh mixes triangles and quadrilaterals; each quadrilateral is split into two "
          "triangles");
    }
  }

  void add_cells() {
    auto& zones = regions_.cell_zones;
    ZoneTable table(zones);
    for (const auto& [element, zone] :
         distinct_elements(content_, mesh_.dimension, regions_.are_entities, table)) {
      if (corner_count(element->shape) == mesh_.cells.corners) {
        mesh_.cells.add(lexicographic_corners(*element).data(), zone);
      } else {
        split_quadrilateral(element->corners, zone);
      }
      const long added = mesh_.cells.count() - length(tags_);
      tags_.resize(mesh_.cells.count(), element->tag);
      for (const int number : zones[zone]) group(mesh_.dimension, number).elements += added;
    }
  }

  /// Along the diagonal that leaves the more even triangles.
  void split_quadrilateral(const std::array<int, 8>& corners, int zone) {
    const auto corner = [&](int k) { return corners.at(k % 4); };
    const auto area = [&](int k) {
      return corner_determinant(mesh_, corner(k), {corner(k + 1), corner(k + 2), 0});
    };
    const int first = area(1) * area(3) > (1 + 1e-6) * area(0) * area(2) ? 1 : 0;
    for (const int k : {first, first + 2}) {
      mesh_.cells.add(std::array{corner(k), corner(k + 1), corner(k + 2)}.data(), zone);
    }
  }

  void add_facets(const std::vector<Face>& faces, const std::vector<Face>& outer) {
    auto& zones = regions_.facet_zones;
    ZoneTable table(zones);
    std::vector<int> zone_of_face(outer.size(), table.index_of({}));
    for (const auto& [element, zone] :
         distinct_elements(content_, mesh_.dimension - 1, regions_.are_entities, table)) {
      const Face face{face_key(element->corners.data(), corner_count(element->shape))};
      const auto [first, last] = std::equal_range(faces.begin(), faces.end(), face);
      const std::array counts{&Group::loose_faces, &Group::elements, &Group::interior_faces};
      for (const int number : zones[zone])
        ++(group(mesh_.dimension - 1, number).*counts.at(last - first));
      if (last - first == 2) loaded_.inner_faces.add(corners_of(mesh_, *first).data(), zone);
      if (last - first == 1)
        zone_of_face[std::lower_bound(outer.begin(), outer.end(), face) - outer.begin()] = zone;
    }
    for (int k = 0; k < length(outer); ++k)
      mesh_.facets.add(corners_of(mesh_, outer[k]).data(), zone_of_face[k]);
    regions_.outer_zones = united(std::move(zone_of_face), {});
  }

  const MshContent& content_;
  Place place_;
  LoadedMesh loaded_;
  Mesh& mesh_ = loaded_.mesh;
  Regions& regions_ = loaded_.regions;
  /// The file's number of each cell.
  std::vector<std::int64_t> tags_;
  std::map<std::pair<int, int>, Group> groups_;
};

}  // namespace

LoadedMesh build_mesh(const MshContent& content, const std::string& file) {
  return MeshBuilder(content, file).build();
}

}  // namespace orcon::model
