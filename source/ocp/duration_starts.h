#pragma once

#include "model/scenario.h"
#include "ocp/step_control.h"

namespace orcon::ocp {

/// The durations from which the rounds start, and what those starts have found. It refers to the
/// scenario.
class DurationStarts {
 public:
  DurationStarts(const Scenario& scenario, double effort) : scenario_(scenario), effort_(effort) {}

  /// `scale` is what the objective's errors are measured by.
  void note_minimum(const Matrix& schedule, double objective, double scale) {
    minima_.push_back({schedule, objective, scale});
  }
  /// By what share this objective lies above the best minimum so far, or 0.
  [[nodiscard]] double excess_of(double objective) const;
  /// Nothing if all have been tried. The first start has the scenario's own grid.
  [[nodiscard]] std::optional<TimeGrid> next();
  /// Of the start at hand, from 1, and how many there are to be.
  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] int count() const;
  /// Whether a step to this plan shows that the start at hand will bring nothing new.
  [[nodiscard]] bool is_in_vain(const NewtonStep& step, const Matrix& plan) const;

 private:
  struct Minimum {
    Matrix schedule;
    double objective = 0;
    double scale = 0;
  };

  const Scenario& scenario_;
  double effort_;
  int number_ = 1;
  std::vector<Minimum> minima_;
};

}  // namespace orcon::ocp
