#pragma once

#include <string>
#include <vector>

#include "text/input_error.h"

namespace orcon::model {

/// A physical group of a Gmsh file, or an entity of a file without groups.
struct Group {
  /// The number of `all`, which is the whole body or its whole boundary.
  static constexpr int whole = -1;

  int dimension = 0;
  int number = 0;
  std::string name;
  /// Its cells, or its faces on the outer boundary.
  long elements = 0;
  long interior_faces = 0;
  /// Faces that belong to no cell.
  long loose_faces = 0;

  /// The name and the number, for people.
  [[nodiscard]] std::string label() const;
  /// Whether the zone with these group numbers lies in it.
  [[nodiscard]] bool covers(const std::vector<int>& zone) const;
};

/// The physical groups of a mesh, and the group numbers that make up each zone.
struct Regions {
  int dimension = 2;
  std::vector<Group> groups;
  std::vector<std::vector<int>> cell_zones;
  std::vector<std::vector<int>> facet_zones;
  /// Those zones of faces that occur on the outer boundary.
  std::vector<int> outer_zones;
  /// Whether the file has no physical groups, so that its entities stand in for them.
  bool are_entities = false;

  /// Whether each zone of cells, or of boundary faces, lies in a region: a group's name or number,
  /// or a comma-separated list of them.
  [[nodiscard]] std::vector<bool> select(const Text& region, bool on_boundary) const;

  /// The groups of a region, all of which exist and are not empty.
  [[nodiscard]] std::vector<Group> find(const Text& region, bool on_boundary) const;

  /// Whether each zone of faces lies in a surface, each of whose groups has faces between cells.
  [[nodiscard]] std::vector<bool> select_inner(const Text& surface) const;

  /// Whether a region's names are all those of groups of cells, or all of faces.
  [[nodiscard]] bool has(const Text& region, bool on_boundary) const;

  /// One group number for each zone of cells: that of its smallest group, or 0.
  [[nodiscard]] std::vector<int> zone_numbers() const;
  /// What a message calls a zone of cells.
  [[nodiscard]] std::string name_of_zone(int zone) const;
};

}  // namespace orcon::model
