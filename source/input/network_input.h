#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// Reads the nodes, the links and the streams, after the boundaries, and adds a sensor for each
/// node.
void read_network(Parameters& parameters, Scenario& scenario);

/// The nodes that a region lists, or none if it is one of the mesh. Without a mesh, `all` is all
/// nodes.
[[nodiscard]] std::vector<int> nodes_in(const Value& region, const Body& body);

/// Refuses what only a mesh can have, if there is none.
void require_mesh_for(const Value& place, const Body& body);

/// Refuses a formula that names a node without being one, where that would not conserve heat.
void require_plain_end(const Value& value, const Field& end, const Network& network);

}  // namespace orcon::input
