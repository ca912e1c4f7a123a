#include "model/mesh/contacts.h"

#include <fmt/format.h>

#include <boost/geometry/algorithms/disjoint.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <map>
#include <utility>

#include "model/mesh/element_map.h"

namespace orcon::model {
namespace {

/// A gap below this share of a cell's size comes from the rounding of a drawing.
constexpr double closed_gap = 1e-6;
/// A gap is only seen as one if it is well below the thickness of the cells at the vertex. A thin
/// film that is meshed is then no gap.
constexpr double share_of_thickness = 0.1;
constexpr int most_warnings = 5;

/// A point that no other cell should reach: a vertex of the surface, or the centre of a cell there.
struct Probe {
  Position point;
  int cell = 0;
  /// -1 for a centre.
  int vertex = -1;
  double thickness = infinity;
};

std::vector<Probe> probes_on(const Mesh& mesh, const std::vector<Face>& outer_faces) {
  std::vector<Probe> probes;
  std::vector<int> probe_of_vertex(mesh.vertices.size(), -1);
  std::vector<bool> has_probe(mesh.cells.count(), false);
  for (const auto& [vertices, cell] : outer_faces) {
    const ElementMap map = ElementMap::of_cell(mesh, cell);
    if (!has_probe[cell]) probes.push_back({map.centre(), cell, -1, 0});
    has_probe[cell] = true;
    const double thickness = map.thickness();
    for (const int vertex : vertices) {
      if (vertex < 0) continue;
      int& index = probe_of_vertex[vertex];
      if (index < 0) {
        index = length(probes);
        probes.push_back({position_of(mesh, vertex), cell, vertex});
      }
      probes[index].thickness = std::min(probes[index].thickness, thickness);
    }
  }
  return probes;
}

struct Meeting {
  bool overlaps = false;
  Position place;
};

/// By the two zones.
std::map<std::pair<int, int>, Meeting> find_meetings(const Mesh& mesh,
                                                     const std::vector<Probe>& probes) {
  namespace geometry = boost::geometry;
  using Corner = geometry::model::point<double, 3, geometry::cs::cartesian>;
  using Entry = std::pair<Corner, int>;
  const auto corner = [](const Position& p) { return Corner(p[0], p[1], p[2]); };
  std::vector<Entry> near;
  near.reserve(probes.size());
  for (int k = 0; k < length(probes); ++k) near.emplace_back(corner(probes[k].point), k);
  const geometry::index::rtree<Entry, geometry::index::linear<16>> tree(near);

  std::map<std::pair<int, int>, Meeting> meetings;
  for (int cell = 0; cell < mesh.cells.count(); ++cell) {
    const ElementMap map = ElementMap::of_cell(mesh, cell);
    const Extent box = map.box();
    const double reach = closed_gap * box.diagonal().norm();
    near.clear();
    tree.query(geometry::index::intersects(geometry::model::box<Corner>(
                   corner(box.min().array() - reach), corner(box.max().array() + reach))),
               std::back_inserter(near));
    for (const Entry& entry : near) {
      const Probe& probe = probes[entry.second];
      const int* corners = mesh.cells[cell];
      if (probe.cell == cell || std::count(corners, corners + mesh.cells.corners, probe.vertex) > 0)
        continue;
      const std::optional<Position> reference = map.locate(probe.point);
      if (!reference) continue;
      const double depth = map.depth_at(*reference);
      if (!(depth >= -std::min(reach, share_of_thickness * probe.thickness))) continue;
      const Meeting meeting{probe.vertex < 0 || depth > map.thickness() / 2, probe.point};
      const auto zones = std::minmax(mesh.cells.zones[cell], mesh.cells.zones[probe.cell]);
      Meeting& kept = meetings.try_emplace(zones, meeting).first->second;
      if (meeting.overlaps && !kept.overlaps) kept = meeting;
    }
  }
  return meetings;
}

}  // namespace

std::vector<std::string> find_unjoined_parts(const Mesh& mesh, const Regions& regions,
                                             const std::vector<Face>& outer_faces) {
  const auto meetings = find_meetings(mesh, probes_on(mesh, outer_faces));
  std::vector<std::string> warnings;
  for (const auto& [zones, meeting] : meetings) {
    if (length(warnings) == most_warnings) {
      warnings.push_back(fmt::format("{} more pairs of parts overlap or touch without being joined",
                                     length(meetings) - most_warnings));
      break;
    }
    const std::string first = regions.name_of_zone(zones.first);
    const std::string second = regions.name_of_zone(zones.second);
    const std::string parts =
        first == second ? "two parts of " + first : fmt::format("{} and {}", first, second);
    warnings.push_back(
        meeting.overlaps
            ? fmt::format(
                  "{} overlap near {}, so that space counts twice and no heat flows between "
                  "them; cut and join them in Gmsh with BooleanFragments",
                  parts, coordinates_of(meeting.place))
            : fmt::format("{} touch near {} but share no vertices there, so no heat flows between "
                          "them; join them in Gmsh with BooleanFragments or Coherence",
                          parts, coordinates_of(meeting.place)));
  }
  return warnings;
}

}  // namespace orcon::model
