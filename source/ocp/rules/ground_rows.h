#pragma once

#include <map>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "model/scenario.h"
#include "model/sensor_history.h"

namespace orcon::ocp {

/// A time at which a row is taken. Controls that hold, and rates, are those of its step.
struct Instant {
  int step = 0;
  double share = 0;
  /// Whether formulas are taken for their limit from the left.
  bool is_limit = false;

  [[nodiscard]] static Instant of_node(const TimeGrid& grid, int node) {
    return node < grid.steps ? Instant{node} : Instant{node - 1, 1};
  }
  [[nodiscard]] static Instant end_of(int step) { return {step, 1, true}; }

  /// The end of the step before the horizon, whose rate leads to the first values.
  [[nodiscard]] static Instant lead() { return {0, 0, true}; }
  [[nodiscard]] bool is_lead() const { return is_limit && step == 0 && share == 0; }

  /// The time in steps.
  [[nodiscard]] double position() const { return step + share; }
  [[nodiscard]] double time(const TimeGrid& grid) const {
    const double exact = grid.time(position());
    return is_limit ? just_before(exact) : exact;
  }
  [[nodiscard]] bool is_inside() const { return share > 0 && share < 1; }

  bool operator<(const Instant& other) const {
    return std::tie(step, share, is_limit) < std::tie(other.step, other.share, other.is_limit);
  }
};

/// A stated row at one instant, in the entries of a schedule and in what sensors read.
struct GroundRow {
  /// A position and a sensor.
  using Reading = std::pair<double, int>;

  /// With the row's constant.
  LinearRow controls;
  std::map<Reading, double> sensors;
  /// By the entry of the schedule at which a control may be turned on. Each counts 1 if it is.
  std::map<int, double> starts = {};

  void add(const GroundRow& other, double factor);
  /// Without the starts.
  [[nodiscard]] double value(const Matrix& schedule, const SensorHistory& history) const;
};

/// What a stated row depends on.
struct RowUses {
  bool time = false;
  bool held_control = false;
  bool linear_control = false;
  /// At the instant itself.
  bool sensor = false;
  bool rate = false;
  /// A rate of a control that holds, which the last step does not have.
  bool held_rate = false;
  /// A rate with a sensor, or with a control whose value before the horizon is not known.
  bool loose_rate = false;
  /// An integral, or an initial or final value.
  bool horizon = false;
  /// A control at the instant itself, and one at an earlier time.
  bool present_control = false;
  bool past = false;
  /// The seconds of its longest moving window, or 0, and whether it counts starts in one.
  double window = 0;
  bool starts = false;
  /// In any of those ways.
  bool any_sensor = false;
  /// An integral, or the time inside a derived quantity.
  bool inner_time = false;
  /// Whether only a simulation shows if it holds: it has a sensor, or is not linear in the free
  /// durations.
  bool is_approximate = false;
  /// The slack that the row is, or -1.
  int slack = -1;

  [[nodiscard]] bool is_known() const {
    return !held_control && !linear_control && !sensor && !rate && !horizon && window == 0;
  }
  [[nodiscard]] bool has_lead() const { return rate && !loose_rate; }
  RowUses& operator|=(const RowUses& other);
};

class DurationSlopes;

/// Takes the stated rows at instants of a grid. It refers to the scenario.
class Grounder {
 public:
  Grounder(const Scenario& scenario, const TimeGrid& grid);

  [[nodiscard]] const RowUses& uses(int stated) const { return uses_[stated]; }
  [[nodiscard]] RowUses uses(const Rule& rule) const;

  /// Refuses a row that is not finite, that limits a max or a min where that is not convex, or
  /// that does more with starts than count them.
  [[nodiscard]] GroundRow at(int stated, const Instant& instant) const;

  /// If not null, the rows have terms in the free durations.
  std::shared_ptr<const DurationSlopes> duration_slopes = nullptr;

 private:
  /// A formula, with its coefficients if they do not change in time.
  struct Formula {
    explicit Formula(const Expression& stated);

    [[nodiscard]] LinearRow at(double time) const;

    const Expression* expression;
    std::optional<LinearRow> constant;
  };

  [[nodiscard]] RowUses uses_of(const Expression& formula) const;
  [[nodiscard]] GroundRow ground(const Formula& formula, const Instant& instant) const;
  void add_control(LinearRow& row, int control, const Instant& instant, double factor) const;
  [[nodiscard]] GroundRow derived_at(int index, const Instant& instant) const;
  [[nodiscard]] GroundRow rate_at_lead(const Formula& operand) const;
  /// A linear control does not jump, so only the rates of such a row count at the lead.
  [[nodiscard]] GroundRow jump_in(const Formula& formula) const;
  /// Over a moving window, with what has been applied before the horizon.
  [[nodiscard]] GroundRow window_of(int index, const Instant& instant) const;
  [[nodiscard]] GroundRow past_of(const Formula& operand, const Instant& instant,
                                  double span) const;
  /// The first and the last node of what a derived quantity is about.
  [[nodiscard]] std::pair<int, int> scope_of(const DerivedQuantity& derived) const;
  /// The position so many seconds before an instant. One that is nearly a node is that node.
  [[nodiscard]] double position_before(const Instant& instant, double span) const;
  /// Between two positions.
  [[nodiscard]] GroundRow integral_of(const Formula& operand, double from, double to) const;
  /// The same within one step, between two shares of it.
  [[nodiscard]] GroundRow integral_in(const Formula& operand, int step, double from,
                                      double to) const;

  const Scenario& scenario_;
  TimeGrid grid_;
  int controls_;
  int first_derived_;
  std::vector<Formula> stated_;
  std::vector<Formula> operands_;
  std::vector<RowUses> uses_;
  /// For each derived quantity that is an integral over the horizon.
  std::map<int, GroundRow> integrals_;
  /// Of the past, by the derived quantity and the time from which it counts.
  mutable std::map<std::pair<int, double>, double> of_past_;
  /// Over whole steps, which moving windows share.
  mutable std::map<std::pair<const Expression*, int>, GroundRow> of_steps_;
};

}  // namespace orcon::ocp
