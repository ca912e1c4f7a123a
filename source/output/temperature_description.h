#pragma once

#include "model/simulation/simulation.h"
#include "output/outcome.h"

namespace orcon::output {

/// With five digits, for a table.
[[nodiscard]] std::string figure(double value);

/// Adds the deviation from the target, the range and the spots of the body, and the sensors.
void describe_temperatures(const Scenario& scenario, const Simulation& simulation, int dimension,
                           Description& description);

/// As in "core [°C]", if the quantity's unit is known.
[[nodiscard]] std::string with_unit(const std::string& label, const Body& body,
                                    Sensor::Quantity quantity = Sensor::Quantity::temperature);

/// As in Course.
void describe_mesh_error(const Scenario& scenario, const std::optional<Vector>& changes,
                         Description& description);

}  // namespace orcon::output
