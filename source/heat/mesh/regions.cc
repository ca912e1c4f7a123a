#include "heat/mesh/regions.h"

#include <algorithm>
#include <limits>

#include "text/words.h"

namespace orcon {
namespace {

/// Several groups may bear one name.
std::vector<Group> groups_called(const std::vector<Group>& groups, const std::string& typed) {
  const bool in_quote_marks = typed.size() > 1 && typed.front() == '"' && typed.back() == '"';
  const std::string name = in_quote_marks ? typed.substr(1, typed.size() - 2) : typed;
  std::vector<Group> found;
  const auto collect = [&](const auto& matches) {
    if (found.empty())
      std::copy_if(groups.begin(), groups.end(), std::back_inserter(found), matches);
  };
  collect([&](const Group& group) { return !name.empty() && group.name == name; });
  collect([&](const Group& group) { return std::to_string(group.number) == name; });
  collect([&](const Group& group) { return !name.empty() && folded(group.name) == folded(name); });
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
  if (candidates.empty()) {
    throw InputError(region.place, cause,
                     "The mesh names no " + kind + " at all. Define physical groups in Gmsh.");
  }
  std::vector<std::string> names;
  std::string numbers;
  for (const Group& group : candidates) {
    names.push_back(group.name.empty() ? std::to_string(group.number) : group.name);
    if (names.size() <= 30) numbers += (numbers.empty() ? "" : ", ") + std::to_string(group.number);
  }
  throw InputError(region.place, cause, suggest(name, names) + " Their numbers: " + numbers + ".");
}

}  // namespace

std::string Group::label() const {
  return name.empty() ? std::to_string(number)
                      : in_quotes(name) + " (" + std::to_string(number) + ")";
}

std::vector<Group> Regions::find(const Text& region, bool on_boundary) const {
  std::vector<Group> candidates;
  std::copy_if(
      groups.begin(), groups.end(), std::back_inserter(candidates),
      [&](const Group& group) { return group.dimension == dimension - (on_boundary ? 1 : 0); });
  // A name may itself hold a comma.
  std::vector<Group> found = groups_called(candidates, region.value);
  for (const std::string& name : split(found.empty() ? region.value : "", ',')) {
    const std::vector<Group> named = groups_called(candidates, name);
    if (named.empty()) fail_unknown(region, name, on_boundary, candidates, groups);
    found.insert(found.end(), named.begin(), named.end());
  }
  if (found.empty()) fail_unknown(region, region.value, on_boundary, candidates, groups);
  for (const Group& group : found) {
    if (group.elements > 0) continue;
    if (group.interior_faces > 0) {
      throw InputError(region.place,
                       "the group " + group.label() + " lies in the interior of the mesh",
                       "Boundary conditions and fluxes need faces on the outer boundary.");
    }
    throw InputError(region.place, "the region " + group.label() + " is empty",
                     "Check its physical group in Gmsh, and mesh again. In format 2.2, the option "
                     "'Save all elements' drops all groups.");
  }
  return found;
}

std::vector<bool> Regions::select(const Text& region, bool on_boundary) const {
  const std::vector<Group> found = find(region, on_boundary);
  std::vector<bool> selected;
  for (const std::vector<int>& zone : on_boundary ? facet_zones : cell_zones) {
    selected.push_back(std::any_of(found.begin(), found.end(), [&](const Group& group) {
      return std::count(zone.begin(), zone.end(), group.number) > 0;
    }));
  }
  return selected;
}

std::vector<int> Regions::zone_numbers() const {
  std::vector<int> numbers;
  for (const std::vector<int>& zone : cell_zones) {
    Group smallest{0, 0, "", std::numeric_limits<long>::max(), 0};
    for (const Group& group : groups) {
      if (group.dimension == dimension && group.elements < smallest.elements &&
          std::count(zone.begin(), zone.end(), group.number) > 0) {
        smallest = group;
      }
    }
    numbers.push_back(smallest.number);
  }
  return numbers;
}

}  // namespace orcon
