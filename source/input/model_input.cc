#include "input/model_input.h"

#include <cctype>

#include "formulas/parser.h"

#include <algorithm>

#include "model/terms/term.h"
#include "text/words.h"

namespace orcon::input {
namespace {

void note_if_unset(const Value& temperature, Scenario& scenario) {
  if (!temperature.is_given)
    scenario.body.unset_temperatures.push_back({temperature.name, temperature.place});
}

Geometry read_geometry(const Parameters& parameters) {
  const Value kind = parameters.get("Mesh", "Geometry");
  const Value depth = parameters.get("Mesh", "Depth");
  return {parameters.get("Mesh", "Scale").positive(), kind.choice() == 1, kind.place,
          depth.positive(), depth.changed ? std::optional(depth.place) : std::nullopt};
}

/// Reads what the terms of the equation need. A Material need give nothing.
Part read_part(Parameters& parameters, const std::string& section, Part part) {
  const auto is_boundary = [](Part::Type type) { return type < Part::Type::material; };
  for (const Term& term : all_terms()) {
    for (const TermEntry& entry : term.entries) {
      const bool is_read = std::count(entry.parts.begin(), entry.parts.end(), part.type) > 0;
      if (!is_read && !(is_boundary(part.type) && is_boundary(entry.parts[0]))) continue;
      const Value value = parameters.get(section, entry.name, part.region.value);
      if (!is_read) {
        parameters.note_unused(value, entry.idle_reason);
      } else if (!value.empty() || (section != "Material" && entry.fallback.empty())) {
        part.fields[entry.name] =
            entry.range ? coefficient_of(value, *entry.range) : field_of(value);
      } else if (const Field* other = part.find(entry.fallback)) {
        part.fields[entry.name] = *other;
      }
    }
  }
  return part;
}

Part read_boundary(Parameters& parameters, const Text& region, Scenario& scenario) {
  const auto get = [&](const char* name) { return parameters.get("Boundary", name, region.value); };
  const auto type = static_cast<Part::Type>(get("Type").choice());
  const std::vector<Text> controls = parameters.labels("Control");
  const std::vector<std::string> names = split(region.value, ',');
  const auto drives = [&](const Text& control) {
    const auto driven =
        split(parameters.get("Control", "Temperature of", control.value).value, ',');
    return std::find_first_of(names.begin(), names.end(), driven.begin(), driven.end()) !=
           names.end();
  };
  if (type != Part::Type::insulated && std::none_of(controls.begin(), controls.end(), drives))
    note_if_unset(get("Temperature"), scenario);
  return read_part(parameters, "Boundary", {region, type});
}

Sensor read_sensor(Parameters& parameters, const Text& name, const TimeGrid& grid) {
  const auto get = [&](const char* entry) { return parameters.get("Sensor", entry, name.value); };
  parameters.require_undefined(name, "sensor");
  const std::vector<Text> controls = parameters.labels("Control");
  const auto is_namesake = [&](const Text& control) { return control.value == name.value; };
  if (name.value == "t" || std::any_of(controls.begin(), controls.end(), is_namesake)) {
    throw InputError(name.place,
                     "a sensor cannot be named " + in_quotes(name.value) + ", which is " +
                         (name.value == "t" ? "the time" : "a control"),
                     "Choose another name.");
  }
  Sensor sensor;
  sensor.name = name;
  const std::vector sites{get("Point"), get("Region"), get("Boundary")};
  const int site =
      only_given(sites, name,
                 "the sensor " + in_quotes(name.value) + " takes a Point, a Region or a Boundary");
  if (site >= 0) {
    sensor.site = static_cast<Sensor::Site>(site);
    sensor.where = region_of(sites[site]);
  }
  if (sensor.site == Sensor::Site::point) {
    sensor.coordinates = sites[0].numbers();
    if (sensor.coordinates.size() > 3)
      sites[0].fail("has more than three coordinates",
                    "Write numbers with a decimal point, as in: 0.5, 0.2");
    parameters.note_unused(get("Statistic"), "at a Point");
  } else {
    sensor.statistic = static_cast<Sensor::Statistic>(get("Statistic").choice());
  }
  sensor.relative_to = field_of(get("Relative to"));
  const Value desired = get("Desired");
  if (desired.empty()) {
    parameters.note_unused(get("Weight"), "without 'Desired'");
    return sensor;
  }
  const Field& wanted = sensor.desired.emplace(field_of(desired));
  std::tie(sensor.weight, sensor.varying_weight) = weight_of(get("Weight"), grid);
  if (wanted.depends_on_place())
    desired.fail("can depend on the time t alone",
                 "Subtract what varies in space with 'Relative to'.");
  if (sensor.statistic != Sensor::Statistic::mean && sensor.weight > 0) {
    desired.fail("cannot be tracked by a max or a min, which is not linear",
                 "Use the mean or a Point, or set 'Weight = 0' to compare without tracking.");
  }
  return sensor;
}

}  // namespace

std::pair<double, std::optional<VaryingWeight>> weight_of(const Value& value,
                                                          const TimeGrid& grid) {
  // A number has messages of its own, as for a decimal comma.
  const bool has_letters =
      std::any_of(value.value.begin(), value.value.end(),
                  [](unsigned char letter) { return std::isalpha(letter) != 0; });
  const VaryingWeight weight{has_letters && !parse_number(value.value)
                                 ? parse_data_formula(value, {"t"}, *value.definitions)
                                 : Expression(),
                             {value.name, value.place}};
  if (!weight.formula.uses(0)) return {value.non_negative(), std::nullopt};
  double largest = 0;
  for (int step = 0; step < grid.steps; ++step)
    largest = std::max(largest, weight.mean(grid, step));
  // It may be zero until a horizon has moved on.
  return {largest > 0 ? largest : 1, weight};
}

Field field_of(const Value& value) {
  return {value.name, value.required(), Field::Range::any, *value.definitions};
}

Field coefficient_of(const Value& value, Field::Range range) {
  return Field::coefficient(value.name, value.required(), range, *value.definitions);
}

Text region_of(const Text& text) { return {single_spaced(text.value), text.place}; }

int only_given(const std::vector<Value>& values, const Text& owner, const std::string& complaint) {
  int given = -1;
  for (int k = 0; k < length(values); ++k) {
    if (values[k].empty()) continue;
    if (given >= 0) throw InputError(owner.place, complaint, "Set exactly one of them.");
    given = k;
  }
  return given;
}

void read_model(Parameters& parameters, Scenario& scenario) {
  scenario.body.geometry = read_geometry(parameters);
  scenario.body.materials.push_back(
      read_part(parameters, "Heat equation", {{}, Part::Type::material}));
  for (const Text& region : parameters.labels("Material"))
    scenario.body.materials.push_back(
        read_part(parameters, "Material", {region, Part::Type::material}));
  note_if_unset(parameters.get("Heat equation", "Initial state"), scenario);
  for (const Text& region : parameters.labels("Boundary"))
    scenario.body.boundaries.push_back(read_boundary(parameters, region, scenario));
  for (const Text& region : parameters.labels("Contact"))
    scenario.body.contacts.push_back(
        read_part(parameters, "Contact", {region, Part::Type::contact}));
  for (const Text& name : parameters.labels("Sensor"))
    scenario.sensors.push_back(read_sensor(parameters, name, scenario.time));
}

}  // namespace orcon::input
