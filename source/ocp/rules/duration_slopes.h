#pragma once

#include <memory>
#include <vector>

#include "ocp/rules/ground_rows.h"

namespace orcon::ocp {

/// A schedule with one duration a little shorter, and a little longer. Formulas of the rules and
/// the costs are differentiated between the two, which needs no simulation.
struct Nudge {
  [[nodiscard]] static std::vector<Nudge> all_of(const Scenario& scenario, const Matrix& schedule);
  [[nodiscard]] double width() const { return longer(control, 0) - shorter(control, 0); }

  int control = 0;
  Matrix shorter;
  Matrix longer;
};

/// How the hard rows change with the free durations about a simulated schedule, while the controls
/// and the readings stay. It refers to the scenario.
class DurationSlopes {
 public:
  /// Unless it is empty, the bounds of each entry shrink to its `reach`.
  DurationSlopes(const Scenario& scenario, Matrix schedule,
                 std::shared_ptr<const SensorHistory> history, Matrix reach);

  /// The row is that on the schedule's own grid.
  void add_to(GroundRow& row, int stated, const Instant& instant) const;

 private:
  struct Neighbour {
    TimeGrid grid;
    Grounder rows;
  };

  void narrow(LinearRow& bound) const;

  const Scenario& scenario_;
  Matrix schedule_;
  TimeGrid grid_;
  std::shared_ptr<const SensorHistory> history_;
  Matrix reach_;
  /// For each stated row, whether it is an inequality that is no alternative.
  std::vector<bool> is_plain_;
  std::vector<Nudge> nudges_;
  /// The shorter and the longer one of each.
  std::vector<Neighbour> neighbours_;
};

}  // namespace orcon::ocp
