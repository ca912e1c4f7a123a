#include "model/fem/zone_data.h"

#include <set>

#include "text/words.h"

namespace orcon::model {
namespace {

/// A control without a place heats nothing, unless the mesh is one piece without groups, and so
/// offers no choice.
std::optional<Text> region_of(const Control& control, const Regions& regions,
                              std::vector<std::string>& warnings) {
  if (!control.region.value.empty()) return control.region;
  if (control.is_in_formulas && control.may_lack_a_place) return std::nullopt;
  const Place& place = control.region.place;
  const std::string subject = "the control " + in_quotes(control.name);
  if (!regions.are_entities || regions.cell_zones.size() > 1) {
    if (control.may_lack_a_place) return std::nullopt;
    throw InputError(place, subject + " needs either a Region or a Boundary",
                     "Set exactly one of the two. 'Region = all' is the whole body. A control that "
                     "heats nothing has no Gain or Power, and a rule must name it.");
  }
  warnings.push_back(place.text() + ": " + subject +
                     " has no Region and heats the whole body; 'Region = all' says so");
  return Text{"all", place};
}

std::vector<int> zones_in(const Regions& regions, const Text& region, bool on_boundary,
                          std::vector<std::string>& warnings) {
  for (const Group& group : regions.find(region, on_boundary)) {
    const std::string faces = region.place.text() + ": the faces of " + group.label();
    if (group.interior_faces > 0)
      warnings.push_back(faces + " in the interior of the mesh are left out");
    if (group.loose_faces > 0) {
      warnings.push_back(faces +
                         " that belong to no cell are left out; join them to the body "
                         "with BooleanFragments in Gmsh");
    }
  }
  const std::vector<bool> selected = regions.select(region, on_boundary);
  std::vector<int> zones;
  for (int zone = 0; zone < length(selected); ++zone) {
    if (selected[zone]) zones.push_back(zone);
  }
  return zones;
}

/// Whether a region is one of nodes, which no group of the mesh may then be taken for.
bool is_of_nodes(const std::vector<int>& nodes, const Text& region, const Regions& regions) {
  if (nodes.empty() || region.value.empty() || !regions.has(region, false)) return !nodes.empty();
  throw InputError(region.place,
                   in_quotes(region.value) + " is both a node and a region of the mesh",
                   "Rename the node.");
}

void place_control(ZoneData& data, const Scenario& scenario, const Regions& regions, int index) {
  const Control& control = scenario.controls[index];
  if (is_of_nodes(control.nodes, control.region, regions)) return;
  const bool on_boundary = control.action != Control::Action::heats_region;
  const std::optional<Text> region = region_of(control, regions, data.warnings);
  if (!region) return;
  std::set<Part::Type> types;
  bool has_node = false;
  for (const int zone : zones_in(regions, *region, on_boundary, data.warnings)) {
    if (!on_boundary) {
      data.cells[zone].heaters.push_back(index);
      continue;
    }
    Zone& facets = data.facets[zone];
    has_node = has_node || scenario.body.network.node_of(facets.part.find("Temperature")) >= 0;
    (control.action == Control::Action::heats_boundary ? facets.heaters : facets.drivers)
        .push_back(index);
    if (std::count(regions.outer_zones.begin(), regions.outer_zones.end(), zone) > 0)
      types.insert(facets.part.type);
  }
  if (control.action == Control::Action::heats_boundary && types.count(Part::Type::fixed) > 0) {
    data.warnings.push_back(control.region.place.text() + ": the flux " + in_quotes(control.name) +
                            " has no effect where the temperature is fixed");
  }
  if (control.action != Control::Action::adds_to_temperature) return;
  if (has_node) {
    throw InputError(control.region.place,
                     "the control " + in_quotes(control.name) +
                         " is the temperature of faces that exchange heat with a node",
                     "Let it heat that node, or link the node to it.");
  }
  if (types.count(Part::Type::insulated) > 0) {
    throw InputError(control.region.place,
                     "the control " + in_quotes(control.name) +
                         " is the temperature of faces that are insulated",
                     "Add a 'subsection Boundary " + control.region.value +
                         "' whose Type is fixed or convective.");
  }
  if (types.count(Part::Type::fixed) > 0 && control.gain.varies()) {
    throw InputError(control.gain.label().place,
                     in_quotes(control.gain.label().value) +
                         " cannot vary in a run, since the control is a fixed temperature",
                     "Make the boundary convective, with a large Transfer coefficient.");
  }
  if (types.count(Part::Type::fixed) > 0 && control.holds &&
      scenario.scheme == Scheme::crank_nicolson) {
    throw InputError(control.region.place,
                     "Crank-Nicolson cannot follow the jumps of the fixed temperature " +
                         in_quotes(control.name),
                     "Set Time/Scheme = resolved, or the control's Shape = linear.");
  }
}

}  // namespace

ZoneData::ZoneData(const Scenario& scenario, const Regions& regions)
    : facets(regions.facet_zones.size()) {
  for (const int number : regions.zone_numbers())
    cells.push_back({scenario.body.materials[0], !scenario.observed_region, {}, {}, {}, number});
  for (const Part& contact : scenario.body.contacts) seams.push_back({contact});
  const auto for_zones_in = [&](const Text& region, bool on_boundary, const auto& action) {
    for (const int zone : zones_in(regions, region, on_boundary, warnings))
      on_boundary ? action(facets[zone]) : action(cells[zone]);
  };

  for (int k = 1; k < length(scenario.body.materials); ++k) {
    const Part& upper = scenario.body.materials[k];
    for_zones_in(upper.region, false, [&](Zone& zone) {
      for (const auto& [entry, field] : upper.fields) zone.part.fields[entry] = field;
    });
  }
  if (const auto& observed = scenario.observed_region;
      observed && !is_of_nodes(scenario.observed_nodes, *observed, regions)) {
    for_zones_in(*observed, !regions.has(*observed, false) && regions.has(*observed, true),
                 [](Zone& zone) { zone.observed = true; });
  }
  for (int k = 0; k < length(scenario.body.boundaries); ++k) {
    const Part& boundary = scenario.body.boundaries[k];
    for_zones_in(boundary.region, true, [&](Zone& zone) {
      zone.part = boundary;
      zone.number = k;
    });
  }
  for (int k = 0; k < length(scenario.controls); ++k) place_control(*this, scenario, regions, k);
  for (int k = 0; k < length(scenario.body.reactions); ++k) {
    for_zones_in(scenario.body.reactions[k].region, false,
                 [k](Zone& zone) { zone.reactions.push_back(k); });
  }
  for (int k = 0; k < length(scenario.sensors); ++k) {
    const Sensor& sensor = scenario.sensors[k];
    if (is_of_nodes(sensor.nodes, sensor.where, regions)) continue;
    const bool needs_reaction =
        sensor.quantity == Sensor::Quantity::reaction && sensor.site == Sensor::Site::region;
    const auto add = [&](Zone& zone) {
      if (sensor.quantity == Sensor::Quantity::heat_flow)
        return zone.meters.push_back(sensor.number);
      if (!needs_reaction ||
          std::count(zone.reactions.begin(), zone.reactions.end(), sensor.number) > 0)
        zone.sensors.push_back(k);
    };
    if (sensor.where.value.empty()) {
      std::for_each(cells.begin(), cells.end(), add);
    } else if (sensor.site != Sensor::Site::point) {
      for_zones_in(sensor.where, sensor.site == Sensor::Site::boundary, add);
    }
  }
}

}  // namespace orcon::model
