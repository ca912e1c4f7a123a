#pragma once

#include "model/mesh/mesh_builder.h"
#include "model/scenario.h"

/// The steps from a mesh file to the body that the scenario describes, on one rank.
namespace orcon::model {

/// Scaled, and checked against the geometry. The file may take up to half of `memory`.
[[nodiscard]] LoadedMesh load_mesh(const Body& body, double memory);

void open_contacts(LoadedMesh& loaded, const Body& body);

/// A column for each sensor: the point of the mesh that a point sensor reads.
[[nodiscard]] Matrix place_sensors(LoadedMesh& loaded, const std::vector<Sensor>& sensors);

/// A few points that are spread over the mesh, as columns.
[[nodiscard]] Matrix spread_points(const Mesh& mesh);

}  // namespace orcon::model
