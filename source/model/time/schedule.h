#pragma once

#include <functional>

#include "model/scenario.h"
#include "model/time/time_samples.h"

/// Controls as functions of time. A schedule has a row for each control and a column for each node.
namespace orcon::model {

/// Whether two schedules differ by the solvers' tolerances alone.
[[nodiscard]] bool are_alike(const Matrix& a, const Matrix& b);

/// The values that the controls reach at the end of each step.
[[nodiscard]] Matrix step_ends(const std::vector<Control>& controls, const Matrix& schedule);

/// With the last value of each control that holds set to the one before.
[[nodiscard]] Matrix with_held_ends(const std::vector<Control>& controls, const Matrix& schedule);

/// With each value that is within the feasibility tolerance of one of its levels moved into that,
/// and each duration into its range.
[[nodiscard]] Matrix with_exact_levels(const Scenario& scenario, Matrix schedule);

/// With all stated controls at zero.
[[nodiscard]] inline Matrix idle_schedule(const Scenario& scenario) {
  return scenario.schedule_on(scenario.time,
                              Matrix::Zero(length(scenario.controls), scenario.time.nodes()));
}

/// A column for each sample. Samples at the nodes alone give the schedule itself.
[[nodiscard]] Matrix sample_schedule(const std::vector<Control>& controls, const Matrix& schedule,
                                     const TimeSamples& samples);
[[nodiscard]] Matrix sample_desired_controls(const Scenario& scenario, const TimeSamples& samples);
/// At the nodes.
[[nodiscard]] inline Matrix desired_controls(const Scenario& scenario) {
  return sample_desired_controls(scenario, TimeSamples(scenario.time));
}
/// The same from their formulas, even at the nodes.
[[nodiscard]] Matrix evaluate_desired_controls(const std::vector<Control>& controls,
                                               const TimeSamples& samples);

/// The integrals over a step of a function of time, times the share of the step that is left and
/// times that which has passed. The function may jump.
[[nodiscard]] Eigen::Vector2d step_moments(const std::function<double(double)>& function,
                                           const TimeGrid& grid, int step);

/// What a unit of each entry of a schedule costs.
[[nodiscard]] Matrix price_weights(const std::vector<Control>& controls, const TimeGrid& grid);

/// The objective's quadratic terms in the controls alone, and that of the end time.
struct ControlCost {
  ControlCost(const Scenario& scenario, const Matrix& schedule);

  double l2 = 0;
  double h1 = 0;
  /// The part of that which is for the change at the start.
  double at_start = 0;
  double time = 0;

  [[nodiscard]] double sum() const { return l2 + h1 + time; }
};

}  // namespace orcon::model
