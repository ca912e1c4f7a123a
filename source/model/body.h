#pragma once

#include <map>
#include <optional>

#include "model/field.h"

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

/// A material, a boundary, a contact or a reaction, with the formulas that the terms of the
/// equation read there.
struct Part {
  enum class Type { insulated, fixed, convective, material, contact, reaction };

  /// Null unless it has the entry.
  [[nodiscard]] const Field* find(const std::string& entry) const {
    const auto found = fields.find(entry);
    return found == fields.end() ? nullptr : &found->second;
  }

  Text region;
  Type type = Type::insulated;
  std::map<std::string, Field> fields = {};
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

struct Body {
  Text mesh_file;
  int refinements = 0;
  Place refinements_place;
  Geometry geometry;
  /// The first has every entry and fills the body. Where others overlap, the later one holds.
  std::vector<Part> materials;
  std::vector<Part> boundaries;
  std::vector<Part> contacts;
  std::vector<Reaction> reactions;
  std::optional<TemperatureUnit> unit;
  /// Whether constant matrices cannot state its equation or its sensors: a coefficient varies in
  /// the run, it radiates, melts or reacts, or a sensor reads a heat flow.
  bool varies = false;
  /// The names of the temperatures that are 0 by default alone.
  std::vector<Text> unset_temperatures;

  /// The formulas of all parts.
  [[nodiscard]] std::vector<const Field*> fields() const;
  /// Those of the materials that give this entry.
  [[nodiscard]] std::vector<const Field*> given(const std::string& entry) const;
};

}  // namespace orcon::model
