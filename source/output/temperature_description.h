#pragma once

#include "model/simulation/simulation.h"
#include "output/outcome.h"

namespace orcon::output {

/// With five digits, for a table.
[[nodiscard]] std::string figure(double value);

/// In J, Wh or kWh.
[[nodiscard]] std::string energy_text(double joules);

/// Adds the deviation from the target, the range and the spots of the body, and the sensors.
void describe_temperatures(const Scenario& scenario, const Simulation& simulation, int dimension,
                           Description& description);

/// Whether tables and plots show each sensor. Of many nodes they show a few, and first those with
/// limits.
[[nodiscard]] std::vector<bool> shown_sensors(const Scenario& scenario);

/// As in "core [°C]", if the quantity's unit is known.
[[nodiscard]] std::string with_unit(const std::string& label, const Body& body,
                                    Sensor::Quantity quantity = Sensor::Quantity::temperature);

/// As in Course.
void describe_mesh_error(const Scenario& scenario, const std::optional<Vector>& changes,
                         Description& description);

}  // namespace orcon::output
