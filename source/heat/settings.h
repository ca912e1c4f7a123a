#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formulas/constraints.h"
#include "heat/field.h"
#include "heat/time_grid.h"

namespace orcon {

struct Material {
  Text region;
  /// Where absent, the heat equation's own holds.
  std::optional<Field> conductivity;
  std::optional<Field> capacity;
};

struct Boundary {
  enum class Type { insulated, fixed, convective };
  Text region;
  Type type = Type::insulated;
  Field temperature;
  Field transfer_coefficient;
};

struct Control {
  std::string name;
  /// Empty if none was given.
  Text region;
  /// Whether it is a heat flux through a boundary.
  bool on_boundary = false;
  Field gain;
};

struct ObjectiveWeights {
  double l2 = 0;
  double h1 = 0;
  double final_state = 0;

  /// The objective's terms in the controls alone.
  [[nodiscard]] double control_cost(const TimeGrid& time, const Matrix& controls) const {
    const auto early = controls.leftCols(time.steps);
    const auto late = controls.rightCols(time.steps);
    const double rise = (late - early).squaredNorm();
    const double square = (late + early).squaredNorm() / 4 + rise / 12;
    return (l2 * time.step() * square + h1 / time.step() * rise) / 2;
  }
};

/// A heat control problem as the user states it.
struct HeatSettings {
  Text mesh_file;
  int refinements = 0;
  Place refinements_place;
  TimeGrid time;
  Place steps_place;

  Field conductivity;
  Field capacity;
  Field initial_state;
  Field source;
  /// Where they overlap, the later one holds.
  std::vector<Material> materials;
  std::vector<Boundary> boundaries;
  /// The names of the temperatures that are 0 by default alone.
  std::vector<Text> unset_temperatures;

  std::vector<Control> controls;
  /// One row for each control and one column for each time node.
  Matrix desired_controls;
  /// If absent, the state that the desired controls produce.
  std::optional<Field> desired_state;
  std::optional<Text> observed_region;
  ObjectiveWeights weights;

  /// In the variables t, then the controls.
  ConstraintSet constraints;
  Place constraints_place;
  bool at_all_times = false;

  double reduction_tolerance = 1e-8;
};

}  // namespace orcon
