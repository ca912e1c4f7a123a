#include "model/mesh/body_mesh.h"

#include <fmt/format.h>

#include "model/mesh/element_map.h"
#include "model/mesh/seams.h"
#include "parallel/files.h"
#include "text/words.h"

namespace orcon::model {
namespace {

/// Drawings and typed coordinates are exact to about this share of the body's size.
constexpr double drawing_rounding = 1e-6;

Extent extent_of(const Mesh& mesh) {
  return box_around(mesh, mesh.cells.vertices.data(), length(mesh.cells.vertices));
}

void check_geometry(LoadedMesh& loaded, const Geometry& geometry) {
  const int dimension = loaded.mesh.dimension;
  if (geometry.depth_place && dimension + (geometry.is_axisymmetric ? 1 : 0) >= 3) {
    loaded.warnings.push_back(geometry.depth_place->text() +
                              ": 'Mesh/Depth' has no effect, since the mesh gives the whole body");
  }
  if (!geometry.is_axisymmetric) return;
  if (dimension == 3) {
    throw InputError(geometry.axisymmetry_place, "a 3-D mesh cannot be axisymmetric",
                     "Mesh half of a section in the x-y plane, with x as the radius.");
  }
  const Extent extent = extent_of(loaded.mesh);
  if (extent.min()[0] < -drawing_rounding * extent.sizes()[0]) {
    throw InputError(geometry.axisymmetry_place,
                     fmt::format("the mesh reaches x = {:g}, but x is the radius", extent.min()[0]),
                     "Mesh only the half of the section where x is not negative.");
  }
  for (Point& vertex : loaded.mesh.vertices) vertex[0] = std::max(vertex[0], 0.0);
}

Position place_sensor(LoadedMesh& loaded, const Sensor& sensor) {
  const Mesh& mesh = loaded.mesh;
  const Extent extent = extent_of(mesh);
  const std::string subject = "the sensor " + in_quotes(sensor.name.value);
  if (length(sensor.coordinates) < mesh.dimension) {
    throw InputError(sensor.where.place,
                     fmt::format("{} needs {} coordinates on this mesh", subject, mesh.dimension),
                     "Separate them by commas, as in: 0.5, 0.2");
  }
  Position point = extent.min();
  std::copy(sensor.coordinates.begin(), sensor.coordinates.end(), point.begin());
  const Location location = locate_point(mesh, point);
  if (location.cell < 0) {
    throw InputError(sensor.where.place,
                     fmt::format("{} at {} lies outside the mesh", subject, coordinates_of(point)),
                     fmt::format("Give a point of the body, which lies between {} and {}. Points "
                                 "are in the units after Mesh/Scale.",
                                 coordinates_of(extent.min()), coordinates_of(extent.max())));
  }
  Position inside = ElementMap::of_cell(mesh, location.cell).point_at(location.reference);
  if (location.distance > drawing_rounding * extent.sizes().norm()) {
    loaded.warnings.push_back(fmt::format("{}: {} lies {:.2g} outside the mesh, and reads at {}",
                                          sensor.where.place.text(), subject, location.distance,
                                          coordinates_of(inside)));
  }
  return inside;
}

}  // namespace

LoadedMesh load_mesh(const Body& body, double memory) {
  const Text& file = body.mesh_file;
  MshContent content =
      parse_msh(read_bytes(file.value, file.place, static_cast<long>(memory / 2)), file.value);
  for (Point& node : content.nodes) {
    for (double& coordinate : node) coordinate *= body.geometry.scale;
  }
  LoadedMesh loaded = build_mesh(content, file.value);
  check_geometry(loaded, body.geometry);
  return loaded;
}

void open_contacts(LoadedMesh& loaded, const Body& body) {
  std::vector<int> contact_of_zone(loaded.regions.facet_zones.size(), -1);
  for (int k = 0; k < length(body.contacts); ++k) {
    const std::vector<bool> selected = loaded.regions.select_inner(body.contacts[k].region);
    for (int zone = 0; zone < length(selected); ++zone) {
      if (selected[zone]) contact_of_zone[zone] = k;
    }
  }
  const Elements& inner = loaded.inner_faces;
  Elements cut{inner.corners, {}, {}};
  for (int k = 0; k < inner.count(); ++k) {
    if (contact_of_zone[inner.zones[k]] >= 0) cut.add(inner[k], contact_of_zone[inner.zones[k]]);
  }
  for (const int contact : cut_open(loaded.mesh, cut)) {
    const Text& region = body.contacts[contact].region;
    loaded.warnings.push_back(
        fmt::format("{}: the contact {} has faces with all corners on its rim, which conduct "
                    "perfectly; mesh it more finely",
                    region.place.text(), in_quotes(region.value)));
  }
}

Matrix place_sensors(LoadedMesh& loaded, const std::vector<Sensor>& sensors) {
  Matrix points = Matrix::Zero(3, length(sensors));
  for (int k = 0; k < points.cols(); ++k) {
    if (sensors[k].site == Sensor::Site::point) points.col(k) = place_sensor(loaded, sensors[k]);
  }
  return points;
}

Matrix spread_points(const Mesh& mesh) {
  constexpr int count = 8;
  Matrix points(3, count);
  for (int k = 0; k < count; ++k) {
    const auto cell = static_cast<int>(mesh.cells.count() * (2L * k + 1) / (2 * count));
    points.col(k) = ElementMap::of_cell(mesh, cell).centre();
  }
  return points;
}

}  // namespace orcon::model
