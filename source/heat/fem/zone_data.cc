#include "heat/fem/zone_data.h"

#include "text/words.h"

namespace orcon {

ZoneData::ZoneData(const HeatSettings& settings, const Regions& regions)
    : facets(regions.facet_zones.size()) {
  for (const int number : regions.zone_numbers()) {
    cells.push_back(
        {&settings.conductivity, &settings.capacity, !settings.observed_region, {}, number});
  }
  const auto for_zones_in = [&](const Text& region, bool on_boundary, const auto& action) {
    for (const Group& group : regions.find(region, on_boundary)) {
      if (group.interior_faces == 0) continue;
      warnings.push_back(region.place.text() + ": the faces of " + group.label() +
                         " in the interior of the mesh are left out");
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
    for_zones_in(control.region, control.on_boundary, [&](int zone) {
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
