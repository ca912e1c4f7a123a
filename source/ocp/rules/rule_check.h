#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/sensor_history.h"
#include "ocp/rules/grid_constraints.h"

namespace orcon::ocp {

struct Violations {
  double of_disjunctions = 0;
  double of_plain_rows = 0;
};

/// An approximate row that is broken, and that no other alternative makes up for.
struct Breach {
  int stated = 0;
  Instant instant;
  double excess = 0;
  bool is_soft = false;
};

/// Holds a schedule and what its sensors read against the constraints as they were stated. It
/// shares nothing with the solvers, and refers to its arguments.
class RuleCheck {
 public:
  /// The history may be empty if no constraint has a sensor.
  RuleCheck(const GridConstraints& constraints, const Matrix& controls,
            const SensorHistory& history)
      : constraints_(constraints), controls_(controls), history_(history) {}

  [[nodiscard]] const GridConstraints& constraints() const { return constraints_; }
  [[nodiscard]] const Matrix& controls() const { return controls_; }
  [[nodiscard]] const SensorHistory& history() const { return history_; }

  [[nodiscard]] double value(const GroundRow& row) const;
  /// At most 0 where the row is waived.
  [[nodiscard]] double value(int stated, const Instant& instant) const;
  /// The range over which sensors move a row, or for a row without any the size of its terms.
  [[nodiscard]] double range(int stated) const { return scales(stated).range; }
  /// How far a row with sensors is from its limit at its worst, or its range if that is more.
  [[nodiscard]] double reach(int stated) const;
  /// The edges inside a step, and `with_history` its positions. Ascending.
  [[nodiscard]] std::vector<Instant> inside(int step, bool with_history = true) const;
  /// The excess that counts as none.
  [[nodiscard]] double allowance(int stated, const Instant& instant) const;

  /// Where the constraints are enforced, but not between the nodes.
  [[nodiscard]] Violations violations() const;
  /// Those by more than this share of their allowance. Within a step only the worst counts.
  [[nodiscard]] std::vector<Breach> breaches(double share) const;
  /// Those of hard constraints, by more than their allowance.
  [[nodiscard]] std::vector<Breach> hard_breaches() const;
  /// The largest of them, as a share of its row's range.
  [[nodiscard]] double relative_violation() const;
  /// That one in words, as in "breaks 'core <= 300' by 2 at t = 60 s". May be
  /// empty.
  [[nodiscard]] std::string worst_breach() const;
  /// The same for the first statement with `starts` that is broken.
  [[nodiscard]] std::string broken_count() const;
  /// Whether a row that binds in another check is off by more than the time tolerance in this one.
  [[nodiscard]] bool differs_from(const RuleCheck& other) const;
  /// The objective's term for each penalty.
  [[nodiscard]] Vector penalties() const;
  /// Their sum if all rows with sensors were broken by their allowances throughout.
  [[nodiscard]] double negligible_penalty() const;

  /// The largest or-violation at any time.
  [[nodiscard]] double disjunctions_between_nodes() const;
  /// The worst breach of each hard limit, and of each plain row that varies in time, between the
  /// nodes.
  [[nodiscard]] std::vector<Breach> limits_between_nodes() const;
  /// For each hard limit that is held inside a step, its top there if that is above both ends. It
  /// may lie between the positions of the history.
  [[nodiscard]] std::vector<Breach> peaks_inside() const;
  /// Those in which a limit may be broken by much more between two positions of the history than it
  /// is at any.
  [[nodiscard]] std::vector<int> steps_that_hide_peaks() const;

 private:
  struct Scales {
    double range = 0;
    /// What rounding and linear solves leave in the row.
    double noise = 0;
  };

  [[nodiscard]] const Scales& scales(int stated) const;
  /// The value beyond the row's margin.
  [[nodiscard]] double excess(int stated, const Instant& instant) const {
    return value(stated, instant) - constraints_.margin(stated);
  }
  /// Where the limit is due inside a step, and if `enforced` where it must also hold.
  [[nodiscard]] Breach worst_inside(const Limit& limit, int step, bool enforced) const;
  /// Appends the enforced one if it counts.
  void add_worst_inside(const Limit& limit, int step, double share,
                        std::vector<Breach>& found) const;
  void add_breaches(const Site& site, double share, std::vector<Breach>& found) const;

  const GridConstraints& constraints_;
  const Matrix& controls_;
  const SensorHistory& history_;
  mutable std::map<int, Scales> scales_;
  /// Of each sensor, once a scale has needed them.
  mutable Vector ranges_;
};

}  // namespace orcon::ocp
