#include "input/model_input.h"

#include <cctype>

#include "formulas/parser.h"

#include <algorithm>

#include "input/network_input.h"
#include "model/terms/term.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

void require_above_zero(const Field* temperature, const Body& body) {
  if (temperature != nullptr && body.unit)
    (void)temperature->as_kelvin(body.unit->in_kelvin(temperature->formula()));
}

Geometry read_geometry(const Parameters& parameters) {
  const Value kind = parameters.get("Mesh", "Geometry");
  const Value depth = parameters.get("Mesh", "Depth");
  return {parameters.get("Mesh", "Scale").positive(), kind.choice() == 1, kind.place,
          depth.positive(), depth.changed ? std::optional(depth.place) : std::nullopt};
}

void read_interval(const Value& value, Part& part, const std::string& entry) {
  if (value.empty()) return;
  const std::vector<double> ends = value.numbers();
  if (ends.size() != 2 || ends[0] >= ends[1])
    value.fail("must be two temperatures, the lower one first",
               "Write it like '659, 661'. For a pure substance, take a degree or two around its "
               "melting point.");
  // The texts keep their constants as symbols.
  const std::vector<std::string> texts = split(value.value, ',');
  for (const int k : {0, 1}) {
    Value own = value;
    own.value = texts.size() == 2 ? texts[k] : digits_of(ends[k]);
    part.fields[k == 0 ? entry : entry + " end"] = field_of(own);
  }
}

void read_entry(const Value& value, const TermEntry& entry, Part& part, Body& body) {
  const Field& field = part.fields[entry.name] =
      field_of(value, entry.range.value_or(Field::Range::any),
               entry.dependence.value_or(entry.range ? dependence::none : dependence::of_data));
  if (entry.form == TermEntry::Form::end && body.network.node_of(&field) >= 0) return;
  body.varies = body.varies || field.depends_on_state() || (entry.range && field.varies()) ||
                (entry.form == TermEntry::Form::nonlinear && !field.is_zero());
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
  Part part = read_part(parameters, "Boundary", {region, type}, scenario.body);
  if (type == Part::Type::insulated) return part;
  const bool is_driven = std::any_of(controls.begin(), controls.end(), drives);
  const Field* temperature = part.find("Temperature");
  require_plain_end(get("Temperature"), *temperature, scenario.body.network);
  if (scenario.body.network.node_of(temperature) >= 0 && type == Part::Type::fixed)
    get("Temperature")
        .fail("can be a node only where the Type is convective",
              "Make it so, with a large Transfer coefficient.");
  if (!is_driven) check_temperature(get("Temperature"), temperature, scenario.body);
  return part;
}

void read_quantity(const Value& quantity, const Scenario& scenario, Sensor& sensor) {
  std::vector<std::string> names{"temperature", "heat flow"};
  for (const Reaction& reaction : scenario.body.reactions) names.push_back(reaction.name.value);
  Value choice = quantity;
  choice.choices = names;
  const int index = choice.choice();
  if (index > 1) {
    sensor.quantity = Sensor::Quantity::reaction;
    sensor.number = index - 2;
  } else if (index == 1) {
    if (sensor.site != Sensor::Site::boundary || sensor.statistic != Sensor::Statistic::mean)
      quantity.fail("is the heat flow, which needs a Boundary and takes no Statistic",
                    "Set the sensor's 'Boundary' to the faces through which the heat enters.");
    sensor.quantity = Sensor::Quantity::heat_flow;
    for (const Sensor& other : scenario.sensors)
      sensor.number += other.quantity == sensor.quantity ? 1 : 0;
  }
}

Sensor read_sensor(Parameters& parameters, const Text& name, const Scenario& scenario) {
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
  if (sensor.site != Sensor::Site::region) require_mesh_for(sites[site], scenario.body);
  Value region = get("Region");
  if (site < 0 && !scenario.body.has_mesh()) region.value = "all";
  sensor.nodes = nodes_in(region, scenario.body);
  if (sensor.site == Sensor::Site::point) {
    sensor.coordinates = sites[0].numbers();
    if (sensor.coordinates.size() > 3)
      sites[0].fail("has more than three coordinates",
                    "Write numbers with a decimal point, as in: 0.5, 0.2");
    parameters.note_unused(get("Statistic"), "at a Point");
  } else {
    sensor.statistic = static_cast<Sensor::Statistic>(get("Statistic").choice());
  }
  read_quantity(get("Quantity"), scenario, sensor);
  sensor.noise = get("Noise").positive();
  sensor.relative_to = field_of(get("Relative to"));
  const Value desired = get("Desired");
  if (desired.empty()) {
    parameters.note_unused(get("Weight"), "without 'Desired'");
    return sensor;
  }
  const Field& wanted = sensor.desired.emplace(field_of(desired));
  std::tie(sensor.weight, sensor.varying_weight) = weight_of(get("Weight"), scenario.time);
  if (wanted.depends_on_place())
    desired.fail("can depend on the time t alone",
                 "Subtract what varies in space with 'Relative to'.");
  if (sensor.statistic != Sensor::Statistic::mean && sensor.weight > 0) {
    desired.fail("cannot be tracked by a max or a min, which is not linear",
                 "Use the mean or a Point, or set 'Weight = 0' to compare without tracking.");
  }
  return sensor;
}

void read_mesh(Parameters& parameters, Scenario& scenario) {
  Body& body = scenario.body;
  body.mesh_file = parameters.resolve_path("Mesh", "File");
  const Value refinements = parameters.get("Mesh", "Refinements");
  body.refinements = static_cast<int>(refinements.whole_number(0, limits::refinements));
  body.refinements_place = refinements.place;
  body.geometry = read_geometry(parameters);
  body.materials.push_back(
      read_part(parameters, "Heat equation", {{}, Part::Type::material}, body));
  for (const Text& region : parameters.labels("Material"))
    body.materials.push_back(
        read_part(parameters, "Material", {region, Part::Type::material}, body));
  for (const Field* start : body.given("Initial state")) require_above_zero(start, body);
  if (scenario.initial_state == InitialState::given)
    check_temperature(parameters.get("Heat equation", "Initial state"), nullptr, body);
  for (const Text& region : parameters.labels("Boundary"))
    body.boundaries.push_back(read_boundary(parameters, region, scenario));
  for (const Text& region : parameters.labels("Contact"))
    body.contacts.push_back(read_part(parameters, "Contact", {region, Part::Type::contact}, body));
  for (const Text& name : parameters.labels("Reaction")) {
    body.reactions.push_back(
        {read_part(parameters, "Reaction", {name, Part::Type::reaction}, body), name});
    body.reactions.back().region =
        region_of(parameters.get("Reaction", "Region", name.value).required());
    body.varies = true;
  }
}

void check_without_mesh(Parameters& parameters) {
  for (const char* section : {"Material", "Boundary", "Contact", "Reaction"}) {
    for (const Text& label : parameters.labels(section))
      throw InputError(
          label.place,
          "the subsection " + in_quotes(section + (" " + label.value)) + " needs a mesh",
          "Set Mesh/File, or use a Node and a Link in its place.");
  }
  for (const SectionDeclaration& section : catalogue()) {
    for (const Declaration& entry : section.entries) {
      if (section.name == "Mesh" ||
          (section.name == "Heat equation" && entry.name != "Temperature unit"))
        parameters.note_unused(parameters.get(section.name, entry.name), "without a mesh");
    }
  }
}

}  // namespace

Part read_part(Parameters& parameters, const std::string& section, Part part, Body& body) {
  const auto is_boundary = [](Part::Type type) { return type < Part::Type::material; };
  for (const Term& term : all_terms()) {
    for (const TermEntry& entry : term.entries) {
      const bool is_read = std::count(entry.parts.begin(), entry.parts.end(), part.type) > 0;
      if (!is_read && !(is_boundary(part.type) && is_boundary(entry.parts[0]))) continue;
      const Value value = parameters.get(section, entry.name, part.region.value);
      if (!is_read) {
        parameters.note_unused(value, entry.idle_reason);
      } else if (entry.form == TermEntry::Form::interval) {
        read_interval(value, part, entry.name);
      } else if (!value.empty() || (section != "Material" && entry.fallback.empty())) {
        read_entry(value, entry, part, body);
      } else if (const Field* other = part.find(entry.fallback)) {
        part.fields[entry.name] = *other;
      }
    }
  }
  return part;
}

void check_temperature(const Value& value, const Field* temperature, Body& body) {
  if (!value.is_given) body.unset_temperatures.push_back({value.name, value.place});
  require_above_zero(temperature, body);
}

std::pair<double, std::optional<VaryingWeight>> weight_of(const Value& value,
                                                          const TimeGrid& grid) {
  // A number has messages of its own, as for a decimal comma.
  const VaryingWeight weight{has_letters(value.value) && !parse_number(value.value)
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

Field field_of(const Value& value, Field::Range range, const Dependence& allowed) {
  return {value.name, value.required(), range, *value.definitions, allowed};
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

std::optional<TemperatureUnit> read_temperature_unit(const Parameters& parameters) {
  const Value unit = parameters.get("Heat equation", "Temperature unit");
  if (unit.empty()) return std::nullopt;
  return unit.choice() == 0 ? TemperatureUnit{"°C", -273.15, unit.place}
                            : TemperatureUnit{"K", 0, unit.place};
}

void read_model(Parameters& parameters, Scenario& scenario) {
  Body& body = scenario.body;
  const Definitions& names = parameters.definitions();
  body.unit = read_temperature_unit(parameters);
  // Formulas tell a node by its number before it is read.
  body.network.nodes.resize(names.nodes.size());
  body.network.first_variable =
      variable::first_named + length(names.controls) + length(names.sensors);
  if (names.nodes.empty() || !parameters.get("Mesh", "File").empty()) {
    read_mesh(parameters, scenario);
  } else {
    body.mesh_file.place = parameters.labels("Node")[0].place;
    check_without_mesh(parameters);
  }
  for (const Text& name : parameters.labels("Sensor")) {
    scenario.sensors.push_back(read_sensor(parameters, name, scenario));
    body.varies = body.varies || scenario.sensors.back().quantity == Sensor::Quantity::heat_flow;
  }
  read_network(parameters, scenario);
}

}  // namespace orcon::input
