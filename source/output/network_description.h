#pragma once

#include "model/simulation/simulation.h"
#include "output/outcome.h"

namespace orcon::output {

/// Adds the heat that has passed each link, each stream, and from each node to the mesh.
void describe_network(const Scenario& scenario, const NetworkHeat& heat, Description& description);

/// The report's diagram of that. The simulation must have the network's heat.
[[nodiscard]] std::string network_section(const Scenario& scenario, const Simulation& simulation);

}  // namespace orcon::output
