#include "input/model_input.h"

#include <algorithm>

#include "text/words.h"

namespace orcon {
namespace {

void note_if_unset(const Value& temperature, HeatSettings& settings) {
  if (!temperature.is_given)
    settings.unset_temperatures.push_back({temperature.name, temperature.place});
}

Geometry read_geometry(const Parameters& parameters) {
  const Value kind = parameters.get("Mesh", "Geometry");
  const Value depth = parameters.get("Mesh", "Depth");
  return {parameters.get("Mesh", "Scale").positive(), kind.choice() == 1, kind.place,
          depth.positive(), depth.changed ? std::optional(depth.place) : std::nullopt};
}

/// Without a region, it is the heat equation's own.
Material read_material(const Parameters& parameters, const Text& region) {
  const bool is_base = region.value.empty();
  const auto read = [&](const std::string& name, bool is_coefficient,
                        bool is_needed) -> std::shared_ptr<const Field> {
    const Value value = parameters.get(is_base ? "Heat equation" : "Material", name, region.value);
    if (value.empty() && !is_needed) return nullptr;
    return std::make_shared<Field>(is_coefficient ? coefficient_of(value, Field::Range::positive)
                                                  : field_of(value));
  };
  Material material{region,
                    {},
                    read("Heat capacity", true, is_base),
                    read("Source", false, is_base),
                    read("Initial state", false, is_base)};
  material.conductivity.fill(read("Conductivity", true, is_base));
  for (int axis = 0; axis < 3; ++axis) {
    if (auto own = read(std::string("Conductivity ") + "xyz"[axis], true, false))
      material.conductivity.at(axis) = std::move(own);
  }
  return material;
}

Boundary read_boundary(Parameters& parameters, const Text& region, HeatSettings& settings) {
  const auto get = [&](const char* name) { return parameters.get("Boundary", name, region.value); };
  Boundary boundary{region, static_cast<Boundary::Type>(get("Type").choice()), {}, {}, {}};
  if (boundary.type == Boundary::Type::insulated) {
    parameters.note_unused(get("Temperature"), "on an insulated boundary; set its Type");
  } else {
    boundary.temperature = field_of(get("Temperature"));
    const std::vector<Text> controls = parameters.labels("Control");
    const std::vector<std::string> names = split(region.value, ',');
    const auto drives = [&](const Text& control) {
      const auto driven =
          split(parameters.get("Control", "Temperature of", control.value).value, ',');
      return std::find_first_of(names.begin(), names.end(), driven.begin(), driven.end()) !=
             names.end();
    };
    if (std::none_of(controls.begin(), controls.end(), drives))
      note_if_unset(get("Temperature"), settings);
  }
  if (boundary.type == Boundary::Type::convective) {
    boundary.transfer_coefficient =
        coefficient_of(get("Transfer coefficient"), Field::Range::non_negative);
  } else {
    parameters.note_unused(get("Transfer coefficient"), "unless the Type is convective");
  }
  if (boundary.type == Boundary::Type::fixed) {
    parameters.note_unused(get("Flux"), "where the temperature is fixed");
  } else {
    boundary.flux = field_of(get("Flux"));
  }
  return boundary;
}

Sensor read_sensor(Parameters& parameters, const Text& name) {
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
  sensor.weight = get("Weight").non_negative();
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

void read_model(Parameters& parameters, HeatSettings& settings) {
  settings.geometry = read_geometry(parameters);
  settings.materials.push_back(read_material(parameters, {}));
  for (const Text& region : parameters.labels("Material"))
    settings.materials.push_back(read_material(parameters, region));
  note_if_unset(parameters.get("Heat equation", "Initial state"), settings);
  for (const Text& region : parameters.labels("Boundary"))
    settings.boundaries.push_back(read_boundary(parameters, region, settings));
  for (const Text& region : parameters.labels("Contact")) {
    settings.contacts.push_back(
        {region, coefficient_of(parameters.get("Contact", "Conductance", region.value),
                                Field::Range::non_negative)});
  }
  for (const Text& name : parameters.labels("Sensor"))
    settings.sensors.push_back(read_sensor(parameters, name));
}

}  // namespace orcon
