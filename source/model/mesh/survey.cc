#include "model/mesh/survey.h"

#include <fmt/format.h>

#include "model/mesh/element_map.h"

namespace orcon::model {
namespace {

struct Tally {
  long elements = 0;
  double measure = 0;
  Extent extent;

  void add(const Tally& other) {
    elements += other.elements;
    measure += other.measure;
    extent.extend(other.extent);
  }
};

std::string describe_group(const Group& group, const Tally& tally, int mesh_dimension) {
  const bool is_boundary = group.dimension < mesh_dimension;
  std::string text = fmt::format("{} {}: {} {}", is_boundary ? "boundary" : "region", group.label(),
                                 tally.elements, is_boundary ? "faces" : "cells");
  if (tally.elements > 0) {
    const std::array measures{"count", "length", "area", "volume"};
    text += fmt::format(", {} {:g}", measures.at(group.dimension), tally.measure);
    for (int axis = 0; axis < mesh_dimension; ++axis) {
      text += fmt::format(", {} from {:g} to {:g}", static_cast<char>('x' + axis),
                          tally.extent.min()[axis], tally.extent.max()[axis]);
    }
  }
  if (group.interior_faces > 0)
    text += fmt::format(", and {} in the interior", group.interior_faces);
  if (group.loose_faces > 0) text += fmt::format(", and {} on no cell", group.loose_faces);
  return text;
}

}  // namespace

std::vector<std::string> survey_regions(const Mesh& mesh, const Regions& regions) {
  std::vector<std::string> lines;
  for (const bool on_boundary : {false, true}) {
    const Elements& elements = on_boundary ? mesh.facets : mesh.cells;
    const auto& zones = on_boundary ? regions.facet_zones : regions.cell_zones;
    std::vector<Tally> of_zone(zones.size());
    for (int k = 0; k < elements.count(); ++k) {
      const ElementMap map =
          on_boundary ? ElementMap::of_facet(mesh, k) : ElementMap::of_cell(mesh, k);
      of_zone[elements.zones[k]].add({1, map.measure(), map.box()});
    }
    for (const Group& group : regions.groups) {
      if (group.dimension != mesh.dimension - (on_boundary ? 1 : 0)) continue;
      Tally tally;
      for (int zone = 0; zone < length(zones); ++zone) {
        if (group.covers(zones[zone])) tally.add(of_zone[zone]);
      }
      lines.push_back(describe_group(group, tally, mesh.dimension));
    }
  }
  return lines;
}

}  // namespace orcon::model
