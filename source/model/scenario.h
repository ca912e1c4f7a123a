#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/rule.h"
#include "formulas/constraints.h"
#include "model/body.h"
#include "model/field.h"
#include "model/past.h"
#include "model/time/phases.h"

namespace orcon::model {

/// The values that a control may take, and the rules for turning it on and off. On is not zero.
struct Switching {
  /// A rule's value, with its entry as it was typed.
  template <typename Value>
  struct Entry {
    Value value;
    Text text = {};
  };

  /// Ascending and apart. Empty if it may take any value.
  Entry<std::vector<Range>> levels{{}};
  /// In seconds.
  Entry<double> least_on{0};
  Entry<double> least_off{0};
  Entry<double> most_on{infinity};
  Entry<double> most_off{infinity};
  Entry<std::optional<int>> most_switches{std::nullopt};
  Entry<double> start_cost{0};
  /// Its value before the horizon, and for how long it has been on or off by then.
  double before = 0;
  double held_for = infinity;
  /// Whether that value was given or applied, so that its rate and the H1 term start from it.
  bool knows_before = false;

  [[nodiscard]] bool has_levels() const { return !levels.value.empty(); }
  /// The first of the entries that bear on several steps, or null.
  [[nodiscard]] const Text* first_link() const {
    if (least_on.value > 0) return &least_on.text;
    if (least_off.value > 0) return &least_off.text;
    if (most_on.value < infinity) return &most_on.text;
    if (most_off.value < infinity) return &most_off.text;
    if (most_switches.value) return &most_switches.text;
    return start_cost.value > 0 ? &start_cost.text : nullptr;
  }
};

struct Control {
  enum class Action { heats_region, heats_boundary, adds_to_temperature };
  std::string name;
  /// Empty if none was given.
  Text region;
  /// Those that the region names, if it is none of the mesh.
  std::vector<int> nodes;
  Action action = Action::heats_region;
  Field gain;
  /// If given, the gain is scaled so that a unit of the control brings this heat flow.
  std::optional<Field> power;
  /// The size that the gain's formula divides by, if it does.
  std::optional<double> intended_measure;
  /// Whether it is constant over each step. Its value at the last node repeats the one before.
  bool holds = false;
  /// Its entry as it was typed, if it has one value for the whole horizon.
  std::optional<Text> constancy;
  /// Whether it needs no place, since a rule names it and it has no gain or power of its own.
  bool may_lack_a_place = false;
  /// Whether a formula of the body names it.
  bool is_in_formulas = false;
  /// A formula in the time.
  Expression desired;
  Place desired_place;
  /// The same, which the objective integrates times the control.
  Expression price;
  Place price_place;
  Switching switching;

  /// Its power, or else its gain.
  [[nodiscard]] const Field& strength() const { return power ? *power : gain; }
};

/// A weight that is a formula in the time.
struct VaryingWeight {
  /// Both refuse a value that is negative or not finite.
  [[nodiscard]] double at(double time) const;
  [[nodiscard]] double mean(const TimeGrid& grid, int step) const;

  Expression formula;
  /// The name of its entry, and where that was set.
  Text entry;
};

struct Sensor {
  enum class Site { point, region, boundary };
  enum class Statistic { mean, max, min };
  enum class Quantity { temperature, reaction, heat_flow };
  Text name;
  Site site = Site::region;
  /// The region or the boundary, or the point as it was typed.
  Text where;
  std::vector<double> coordinates;
  Statistic statistic = Statistic::mean;
  Field relative_to;
  /// Added to what it reads, so that it meets a measurement.
  double offset = 0;
  /// The deviation of a reading.
  double noise = 1;
  /// Over the steps that a closed loop has applied.
  double range_so_far = 0;
  std::optional<Field> desired;
  /// 0 without a desired value. If it varies, this is only its typical size.
  double weight = 0;
  std::optional<VaryingWeight> varying_weight;
  /// Whether a constraint or a penalty names it.
  bool is_limited = false;
  Quantity quantity = Quantity::temperature;
  /// The number of its reaction, or its own among the heat flows.
  int number = 0;
  /// Those that it reads, if it reads nothing of the mesh.
  std::vector<int> nodes = {};
};

struct Penalty {
  std::string name;
  /// If it varies, this is only its typical size.
  double weight = 1;
  std::optional<VaryingWeight> varying_weight = std::nullopt;
};

struct ObjectiveWeights {
  double state = 1;
  double l2 = 0;
  double h1 = 0;
  double final_state = 0;
  double time = 0;
};

enum class Scheme { crank_nicolson, resolved };

enum class InitialState { given, steady, periodic };

/// A heat control problem as the user states it. It is shared, and never changed once it is read.
struct Scenario {
  /// With other constants or tables in the formulas of the body, the controls, the sensors, the
  /// target and the rules. Plain numbers, such as weights and sizes, keep their values.
  [[nodiscard]] Scenario substituted(const Substitution& changes) const;
  /// The tables that some formula reads at the time t, and which must therefore cover the horizon.
  [[nodiscard]] std::vector<const TimeTable*> current_tables() const;
  /// All that its formulas have, by name.
  [[nodiscard]] std::map<std::string, std::shared_ptr<const TimeTable>> tables() const;
  /// Those of the body, and the gains and the powers.
  [[nodiscard]] std::vector<const Field*> equation_fields() const;

  /// As variables of a Field.
  [[nodiscard]] int sensor_variable(int sensor) const {
    return variable::first_named + length(controls) + sensor;
  }
  [[nodiscard]] int reaction_variable(int reaction) const {
    return sensor_variable(length(sensors)) + reaction;
  }
  /// Each node is a sensor, and these come last.
  [[nodiscard]] int first_node_sensor() const {
    return length(sensors) - length(body.network.nodes);
  }
  [[nodiscard]] bool is_periodic() const { return initial_state == InitialState::periodic; }
  /// A row for each sensor, and a column for each step of a grid.
  [[nodiscard]] Matrix sensor_weights(const TimeGrid& grid) const;
  /// Whether a rule has `starts` of this control.
  [[nodiscard]] bool counts_starts_of(int control) const;

  /// The step before the first, which is as long unless one was applied.
  [[nodiscard]] double step_before(const TimeGrid& grid) const {
    return past.is_empty() ? grid.step(0) : past.times.back() - past.times.end()[-2];
  }
  /// For each control, the H1 term's weight on half the square of its change at the start.
  [[nodiscard]] Vector start_weights(const TimeGrid& grid) const;
  [[nodiscard]] Vector controls_before() const;
  /// What a `total` has come to before the horizon.
  [[nodiscard]] double total_so_far(const DerivedQuantity& total) const;

  /// Each free duration is a constant control without a place, and these come last.
  [[nodiscard]] int free_durations() const;
  [[nodiscard]] bool has_free_durations() const { return free_durations() > 0; }
  [[nodiscard]] int stated_controls() const { return length(controls) - free_durations(); }
  /// Of the stated ones.
  [[nodiscard]] std::vector<std::string> control_names() const;
  /// Whether a stated row keeps a free duration constant, or within its range.
  [[nodiscard]] bool is_duration_row(int stated) const;
  /// The one in whose list a stated row stands, or null.
  [[nodiscard]] const Phase* phase_of(int stated) const {
    const std::vector<int>& all = constraints.row_phases;
    return stated < length(all) && all[stated] >= 0 ? &phases[all[stated]] : nullptr;
  }
  /// With the durations that a schedule has.
  [[nodiscard]] TimeGrid grid_of(const Matrix& schedule) const;
  /// The same as a schedule, whose first rows are these values of the stated controls.
  [[nodiscard]] Matrix schedule_on(const TimeGrid& grid, const Matrix& stated) const;
  [[nodiscard]] double longest_duration() const;
  /// For describing a schedule: with its durations as the only ones, and without their controls.
  [[nodiscard]] Scenario as_run(const Matrix& schedule) const;

  Body body;
  /// With each free duration in the middle of its range.
  TimeGrid time;
  std::vector<Phase> phases;
  Place steps_place;
  Scheme scheme = Scheme::crank_nicolson;
  double time_tolerance = 1e-3;
  InitialState initial_state = InitialState::given;
  Place initial_state_place;

  std::vector<Control> controls;
  std::vector<Sensor> sensors;
  /// If absent, the state that the desired controls produce.
  std::optional<Field> desired_state;
  std::optional<Text> observed_region;
  /// Not empty if the observed region is none of the mesh.
  std::vector<int> observed_nodes;
  ObjectiveWeights weights;

  /// In the variables t, the controls and then the sensors. The last statements are the levels,
  /// then those that keep a control constant, and then the ranges of the free durations.
  ConstraintSet constraints;
  Past past;
  std::vector<Penalty> penalties;
  Place constraints_place;
  bool at_all_times = false;
  /// The largest violation that counts as feasible.
  double feasibility_tolerance = 1e-4;

  double reduction_tolerance = 1e-8;

  [[nodiscard]] bool has_desired_controls() const {
    return !desired_state &&
           std::any_of(controls.begin(), controls.end(),
                       [](const Control& control) { return !control.desired.is_zero(); });
  }
  [[nodiscard]] bool tracks_state() const { return weights.state > 0 || weights.final_state > 0; }
  [[nodiscard]] bool tracks_sensors() const {
    return std::any_of(sensors.begin(), sensors.end(),
                       [](const Sensor& sensor) { return sensor.weight > 0; });
  }
  [[nodiscard]] bool limits_sensors() const {
    return std::any_of(sensors.begin(), sensors.end(),
                       [](const Sensor& sensor) { return sensor.is_limited; });
  }
  [[nodiscard]] bool has_prices() const {
    return std::any_of(controls.begin(), controls.end(),
                       [](const Control& control) { return !control.price.is_zero(); });
  }
  [[nodiscard]] bool has_levels() const {
    return std::any_of(controls.begin(), controls.end(),
                       [](const Control& control) { return control.switching.has_levels(); });
  }
  [[nodiscard]] bool has_start_costs() const {
    return std::any_of(controls.begin(), controls.end(), [](const Control& control) {
      return control.switching.start_cost.value > 0;
    });
  }
  /// Whether the objective has an aim beside the state.
  [[nodiscard]] bool has_own_terms() const {
    return tracks_sensors() || has_prices() || has_start_costs() || !penalties.empty() ||
           weights.time > 0;
  }
  /// Whether the objective compares with values that no controls may be able to produce.
  [[nodiscard]] bool has_given_target() const { return desired_state || tracks_sensors(); }
};

}  // namespace orcon::model
