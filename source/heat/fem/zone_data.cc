#include "heat/fem/zone_data.h"

#include "text/words.h"

namespace orcon {
namespace {

/// A control may name no place if the mesh is one piece without groups, and so offers no choice.
Text region_of(const Control& control, const Regions& regions, std::vector<std::string>& warnings) {
  if (!control.region.value.empty()) return control.region;
  const Place& place = control.region.place;
  const std::string subject = "the control " + in_quotes(control.name);
  if (!regions.are_entities || regions.cell_zones.size() > 1) {
    throw InputError(place, subject + " needs either a Region or a Boundary",
                     "Set exactly one of the two. 'Region = all' is the whole body.");
  }
  warnings.push_back(place.text() + ": " + subject +
                     " has no Region and heats the whole body; 'Region = all' says so");
  return {"all", place};
}

}  // namespace

ZoneData::ZoneData(const HeatSettings& settings, const Regions& regions)
    : facets(regions.facet_zones.size()) {
  for (const int number : regions.zone_numbers()) {
    cells.push_back(
        {&settings.conductivity, &settings.capacity, !settings.observed_region, {}, number});
  }
  const auto for_zones_in = [&](const Text& region, bool on_boundary, const auto& action) {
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
    for (int zone = 0; zone < length(selected); ++zone) {
      if (selected[zone]) action(zone);
    }
  };

  for (const Material& material : settings.materials) {
    for_zones_in(material.region, false, [&](int zone) {
      if (material.conductivity) cells[zone].conductivity = &*material.conductivity;
      if (material.capacity) cells[zone].capacity = &*material.capacity;
    });
  }
  if (settings.observed_region) {
    for_zones_in(*settings.observed_region, false, [&](int zone) { cells[zone].observed = true; });
  }
  for (int k = 0; k < length(settings.boundaries); ++k) {
    for_zones_in(settings.boundaries[k].region, true, [&](int zone) { facets[zone].boundary = k; });
  }
  for (int k = 0; k < length(settings.controls); ++k) {
    const Control& control = settings.controls[k];
    bool meets_fixed_boundary = false;
    for_zones_in(region_of(control, regions, warnings), control.on_boundary, [&](int zone) {
      (control.on_boundary ? facets[zone].controls : cells[zone].controls).push_back(k);
      const int boundary = control.on_boundary ? facets[zone].boundary : -1;
      meets_fixed_boundary |=
          boundary >= 0 && settings.boundaries[boundary].type == Boundary::Type::fixed;
    });
    if (meets_fixed_boundary) {
      warnings.push_back(control.region.place.text() + ": the flux " + in_quotes(control.name) +
                         " has no effect where the temperature is fixed");
    }
  }
}

}  // namespace orcon
