#pragma once

#include <optional>

#include "model/network.h"

namespace orcon::model {

/// How a mesh stands for a body.
struct Geometry {
  double scale = 1;
  /// About the y axis.
  bool is_axisymmetric = false;
  Place axisymmetry_place;
  /// The body's size in the directions that the mesh leaves out.
  double depth = 1;
  /// Absent if the depth is the default.
  std::optional<Place> depth_place;

  /// The volume for each unit of the mesh's own measure.
  [[nodiscard]] double thickness(int dimension, double x) const {
    if (is_axisymmetric) return 2 * M_PI * x * (dimension == 1 ? depth : 1);
    return dimension == 3 ? 1 : depth;
  }
};

/// A quantity at each point of a region, such as a degree of cure.
struct Reaction : Part {
  Text name;
};

struct TemperatureUnit {
  const char* symbol;
  double absolute_zero;
  /// Where it was set.
  Place place;

  [[nodiscard]] Expression in_kelvin(const Expression& temperature) const {
    return temperature - Expression::constant(absolute_zero);
  }
};

/// A mesh with its parts, a network, or both.
struct Body {
  /// Empty without a mesh.
  Text mesh_file;
  int refinements = 0;
  Place refinements_place;
  Geometry geometry;
  /// The first has every entry and fills the body. Where others overlap, the later one holds.
  std::vector<Part> materials;
  std::vector<Part> boundaries;
  std::vector<Part> contacts;
  std::vector<Reaction> reactions;
  Network network;
  std::optional<TemperatureUnit> unit;
  /// Whether constant, symmetric and definite matrices cannot state its equation or its sensors: a
  /// coefficient varies in the run, it radiates, melts or reacts, it has a stream or a massless
  /// node, its state is periodic, or a sensor reads a heat flow.
  bool varies = false;
  /// The names of the temperatures that are 0 by default alone.
  std::vector<Text> unset_temperatures;

  [[nodiscard]] bool has_mesh() const { return !mesh_file.value.empty(); }
  /// The formulas of all parts.
  [[nodiscard]] std::vector<const Field*> fields() const;
  /// Those of the materials that give this entry.
  [[nodiscard]] std::vector<const Field*> given(const std::string& entry) const;
};

}  // namespace orcon::model
