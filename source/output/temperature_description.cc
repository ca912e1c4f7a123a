#include "output/temperature_description.h"

#include <fmt/format.h>

#include <cmath>

#include "output/heat_charts.h"
#include "output/tables.h"

namespace orcon::output {
namespace {

void describe_deviation(const Scenario& scenario, const Simulation& simulation,
                        Description& description) {
  const ObservedHistory& observed = simulation.observed;
  if (scenario.desired_state || scenario.has_desired_controls()) {
    int node = 0;
    const double peak = observed.peak_deviation.maxCoeff(&node);
    description.findings.push_back(
        fmt::format("The mean deviation from the target is {:.4g} (root mean square), and the peak "
                    "is {:.4g}, at t = {}.",
                    simulation.mean_deviation, peak, scenario.time.text(scenario.time.time(node))));
    description.fields["deviation"] = {{"mean", simulation.mean_deviation}, {"peak", peak}};
  }
  description.findings.push_back(fmt::format(
      "The temperature of {} stays between {} and {}{}{}.",
      scenario.observed_region   ? scenario.observed_region->value
      : scenario.body.has_mesh() ? "the body"
                                 : "the nodes",
      figure(observed.lowest.minCoeff()), figure(observed.highest.maxCoeff()),
      scenario.body.unit ? " " : "", scenario.body.unit ? scenario.body.unit->symbol : ""));
  if (scenario.body.unit)
    description.fields["temperature_unit"] = scenario.body.unit->absolute_zero == 0 ? "K" : "C";
}

void describe_sensors(const Scenario& scenario, const Simulation& simulation,
                      Description& description) {
  const Matrix& readings = simulation.sensors;
  if (scenario.sensors.empty()) return;
  WordTable table{{"Sensor", "Least", "Most", "At the end"}};
  std::vector<std::string> names;
  const std::vector<bool> shown = shown_sensors(scenario);
  for (int k = 0; k < length(scenario.sensors); ++k) {
    const Sensor& sensor = scenario.sensors[k];
    const Vector own = readings.row(k);
    const double last = own[scenario.time.steps];
    const double trough = simulation.history.readings.row(k).minCoeff();
    const double peak = simulation.history.readings.row(k).maxCoeff();
    names.push_back(sensor.name.value);
    Json& fields = description.fields["sensors"][sensor.name.value] = {{"min", own.minCoeff()},
                                                                       {"max", own.maxCoeff()},
                                                                       {"trough", trough},
                                                                       {"peak", peak},
                                                                       {"final", last}};
    if (!shown[k]) continue;
    table.push_back({with_unit(sensor.name.value, scenario.body, sensor.quantity), figure(trough),
                     figure(peak), figure(last)});
    if (!sensor.desired) continue;
    const Vector errors = own - desired_readings(*sensor.desired, scenario.time);
    double integral = 0;
    for (int node = 0; node < length(errors); ++node)
      integral += scenario.time.around(node) * errors[node] * errors[node];
    const double mean = std::sqrt(integral / scenario.time.duration);
    fields["deviation"] = {{"mean", mean}, {"peak", max_norm(errors)}};
    table[0] = {"Sensor", "Least", "Most", "At the end", "Mean deviation", "Peak deviation"};
    table.back().insert(table.back().end(),
                        {fmt::format("{:.4g}", mean), fmt::format("{:.4g}", max_norm(errors))});
  }
  if (const auto hidden = std::count(shown.begin(), shown.end(), false); hidden > 0)
    description.findings.push_back(fmt::format("{} more nodes are in sensors.csv.", hidden));
  description.tables.push_back(std::move(table));
  description.files.emplace_back("sensors.csv", history_csv(names, scenario.time, readings));
}

void describe_spots(const Scenario& scenario, const Simulation& simulation, int dimension,
                    Description& description) {
  WordTable table{{"Spot", "Value", "Time", "Place"}};
  const auto add = [&](const std::string& name, const Spot& spot) -> Json {
    const std::vector<double> point(spot.point.begin(), spot.point.begin() + dimension);
    table.push_back({name, figure(spot.value), scenario.time.text(spot.time),
                     fmt::format("({:.4g})", fmt::join(point, ", "))});
    return {{"value", spot.value}, {"time", spot.time}, {"point", point}};
  };
  // A node has no place.
  if (scenario.observed_nodes.empty()) {
    description.fields["hot_spot"] = add("hot spot", simulation.observed.hot_spot);
    description.fields["cold_spot"] = add("cold spot", simulation.observed.cold_spot);
  }
  for (const auto& [sensor, spot] : simulation.sensor_spots) {
    const std::string& name = scenario.sensors[sensor].name.value;
    if (scenario.sensors[sensor].nodes.empty())
      description.fields["sensors"][name]["spot"] = add("of " + name, spot);
  }
  if (table.size() > 1) description.tables.push_back(std::move(table));
}

}  // namespace

std::string figure(double value) { return fmt::format("{:.5g}", value + 0.0); }

std::string energy_text(double joules) {
  const double watt_hours = joules / 3600;
  if (std::abs(watt_hours) < 1) return fmt::format("{:.4g} J", joules + 0.0);
  return std::abs(watt_hours) < 1000 ? fmt::format("{:.4g} Wh", watt_hours)
                                     : fmt::format("{:.4g} kWh", watt_hours / 1000);
}

std::vector<bool> shown_sensors(const Scenario& scenario) {
  // About what a terminal shows at once.
  int room = 20;
  std::vector<bool> shown(scenario.first_node_sensor(), true);
  shown.resize(scenario.sensors.size());
  for (const bool limited : {true, false}) {
    for (int k = scenario.first_node_sensor(); k < length(shown); ++k) {
      if (scenario.sensors[k].is_limited == limited) shown[k] = room-- > 0;
    }
  }
  return shown;
}

std::string with_unit(const std::string& label, const Body& body, Sensor::Quantity quantity) {
  if (quantity == Sensor::Quantity::heat_flow) return label + " [W]";
  return quantity == Sensor::Quantity::temperature && body.unit
             ? fmt::format("{} [{}]", label, body.unit->symbol)
             : label;
}

void describe_mesh_error(const Scenario& scenario, const std::optional<Vector>& changes,
                         Description& description) {
  if (!changes) return;
  Json& fields = description.fields["mesh_error"] = Json::object();
  WordTable table{{"Sensor", "Largest change on a finer mesh"}};
  for (int k = 0; k < length(*changes); ++k) {
    const Sensor& sensor = scenario.sensors[k];
    fields[sensor.name.value] = (*changes)[k];
    table.push_back({with_unit(sensor.name.value, scenario.body, sensor.quantity),
                     fmt::format("{:.3g}", (*changes)[k])});
  }
  if (table.size() > 1) description.tables.push_back(std::move(table));
}

void describe_temperatures(const Scenario& scenario, const Simulation& simulation, int dimension,
                           Description& description) {
  describe_deviation(scenario, simulation, description);
  describe_sensors(scenario, simulation, description);
  describe_spots(scenario, simulation, dimension, description);
}

}  // namespace orcon::output
