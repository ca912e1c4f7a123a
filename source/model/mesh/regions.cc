#include "model/mesh/regions.h"

#include <algorithm>

#include "text/words.h"

namespace orcon::model {
namespace {

/// Several groups may bear one name.
std::vector<Group> groups_called(const std::vector<Group>& groups, const std::string& typed) {
  const bool in_quote_marks = typed.size() > 1 && typed.front() == '"' && typed.back() == '"';
  const std::string name = in_quote_marks ? typed.substr(1, typed.size() - 2) : typed;
  std::vector<Group> found;
  const auto collect = [&](const auto& matches) {
    if (!found.empty()) return;
    for (const Group& group : groups) {
      if (group.number != Group::whole && matches(group)) found.push_back(group);
    }
  };
  collect([&](const Group& group) { return !name.empty() && group.name == name; });
  collect([&](const Group& group) { return std::to_string(group.number) == name; });
  collect([&](const Group& group) { return !name.empty() && folded(group.name) == folded(name); });
  if (found.empty() && folded(name) == "all") {
    std::copy_if(groups.begin(), groups.end(), std::back_inserter(found),
                 [](const Group& group) { return group.number == Group::whole; });
  }
  return found;
}

[[noreturn]] void fail_unknown(const Text& region, const std::string& name, bool on_boundary,
                               const std::vector<Group>& candidates,
                               const std::vector<Group>& all) {
  const std::string kind = on_boundary ? "boundary" : "region";
  std::string cause = "the mesh has no " + kind + " " + in_quotes(name);
  if (const std::vector<Group> other = groups_called(all, name); !other.empty()) {
    cause += "; the group of that name has dimension " + std::to_string(other[0].dimension);
  }
  std::vector<std::string> names;
  std::string numbers;
  for (const Group& group : candidates) {
    if (group.number == Group::whole) continue;
    names.push_back(group.name.empty() ? std::to_string(group.number) : group.name);
    if (names.size() <= 30) numbers += (numbers.empty() ? "" : ", ") + std::to_string(group.number);
  }
  const std::string whole =
      std::string("'all' is the whole ") + (on_boundary ? kind : "body") + ".";
  throw InputError(region.place, cause,
                   names.empty()
                       ? "The mesh names no " + kind + ". Define physical groups in Gmsh; " + whole
                       : suggest(name, names) + " Their numbers: " + numbers + ". " + whole);
}

std::vector<Group> groups_of(const Regions& regions, const Text& region, bool on_boundary) {
  const std::vector<Group>& groups = regions.groups;
  std::vector<Group> candidates;
  std::copy_if(groups.begin(), groups.end(), std::back_inserter(candidates),
               [&](const Group& group) {
                 return group.dimension == regions.dimension - (on_boundary ? 1 : 0);
               });
  // A name may itself hold a comma.
  std::vector<Group> found = groups_called(candidates, region.value);
  for (const std::string& name : split(found.empty() ? region.value : "", ',')) {
    const std::vector<Group> named = groups_called(candidates, name);
    if (named.empty()) fail_unknown(region, name, on_boundary, candidates, groups);
    found.insert(found.end(), named.begin(), named.end());
  }
  if (found.empty()) fail_unknown(region, region.value, on_boundary, candidates, groups);
  return found;
}

std::vector<bool> covered_zones(const std::vector<Group>& groups,
                                const std::vector<std::vector<int>>& zones) {
  std::vector<bool> selected;
  selected.reserve(zones.size());
  for (const std::vector<int>& zone : zones) {
    selected.push_back(std::any_of(groups.begin(), groups.end(),
                                   [&](const Group& group) { return group.covers(zone); }));
  }
  return selected;
}

/// Of those with cells of the zone. Null if there is none.
const Group* smallest_group(const Regions& regions, const std::vector<int>& zone) {
  const Group* smallest = nullptr;
  for (const Group& group : regions.groups) {
    if (group.dimension != regions.dimension || group.number <= 0 || !group.covers(zone)) continue;
    if (smallest == nullptr || group.elements < smallest->elements) smallest = &group;
  }
  return smallest;
}

}  // namespace

bool Group::covers(const std::vector<int>& zone) const {
  return number == whole || std::count(zone.begin(), zone.end(), number) > 0;
}

std::string Group::label() const {
  if (number == whole) return "all";
  return name.empty() ? std::to_string(number)
                      : in_quotes(name) + " (" + std::to_string(number) + ")";
}

bool Regions::has(const Text& region, bool on_boundary) const {
  try {
    return !groups_of(*this, region, on_boundary).empty();
  } catch (const InputError&) {
    return false;
  }
}

std::vector<bool> Regions::select_inner(const Text& surface) const {
  const std::vector<Group> found = groups_of(*this, surface, true);
  for (const Group& group : found) {
    if (group.interior_faces > 0) continue;
    throw InputError(surface.place,
                     "the surface " + group.label() + " does not lie between two cells",
                     "Join the two parts with BooleanFragments in Gmsh, and put the surface that "
                     "they share in a physical group.");
  }
  return covered_zones(found, facet_zones);
}

std::vector<Group> Regions::find(const Text& region, bool on_boundary) const {
  std::vector<Group> found = groups_of(*this, region, on_boundary);
  for (const Group& group : found) {
    if (group.elements > 0) continue;
    if (group.interior_faces > 0) {
      throw InputError(region.place,
                       "the group " + group.label() + " lies in the interior of the mesh",
                       "Boundary conditions and fluxes need faces on the outer boundary.");
    }
    if (group.loose_faces > 0) {
      throw InputError(region.place, "the faces of " + group.label() + " belong to no cell",
                       "Join that surface to the body with BooleanFragments in Gmsh, and see that "
                       "the body beneath it is in a physical group.");
    }
    throw InputError(region.place, "the region " + group.label() + " is empty",
                     "Check its physical group in Gmsh, and mesh again. In format 2.2, the option "
                     "'Save all elements' drops all groups.");
  }
  return found;
}

std::vector<bool> Regions::select(const Text& region, bool on_boundary) const {
  return covered_zones(find(region, on_boundary), on_boundary ? facet_zones : cell_zones);
}

std::vector<int> Regions::zone_numbers() const {
  std::vector<int> numbers;
  for (const std::vector<int>& zone : cell_zones) {
    const Group* group = smallest_group(*this, zone);
    numbers.push_back(group == nullptr ? 0 : group->number);
  }
  return numbers;
}

std::string Regions::name_of_zone(int zone) const {
  const Group* group = smallest_group(*this, cell_zones[zone]);
  return group == nullptr ? "the mesh" : "the region " + group->label();
}

}  // namespace orcon::model
