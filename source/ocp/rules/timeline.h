#pragma once

#include <string>
#include <vector>

#include "model/scenario.h"

namespace orcon::ocp {

/// What the solvers may leave in a value of a control without levels, as a share of its largest.
inline constexpr double solver_share = 1e-7;

/// When one control of a schedule is on, held against its rules in seconds as they were stated. It
/// shares nothing with the search, and refers to the scenario.
class Timeline {
 public:
  /// A time in which it is on throughout, or off.
  struct Run {
    bool is_on = false;
    /// The first run is the one that it is in before the horizon, and may end at its start.
    double from = 0;
    double to = 0;
  };

  Timeline(const Scenario& scenario, int control, const Matrix& schedule);

  [[nodiscard]] const std::vector<Run>& runs() const { return runs_; }
  [[nodiscard]] int switches() const { return length(runs_) - 1; }
  [[nodiscard]] int starts() const { return (switches() + (runs_[0].is_on ? 0 : 1)) / 2; }
  /// The share of the horizon in which it is on.
  [[nodiscard]] double duty() const;

  /// For each rule that is broken, a text like "breaks 'RULE': it is on for only 2 s, from t = 4".
  [[nodiscard]] std::vector<std::string> breaches() const;

 private:
  const Switching& rules_;
  TimeGrid grid_;
  std::vector<Run> runs_;
};

/// Those of all controls.
[[nodiscard]] std::vector<std::string> switching_breaches(const Scenario& scenario,
                                                          const Matrix& schedule);

}  // namespace orcon::ocp
