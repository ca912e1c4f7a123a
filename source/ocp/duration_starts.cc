#include "ocp/duration_starts.h"

#include <algorithm>
#include <cmath>

namespace orcon::ocp {
namespace {

/// The free durations at a point of Roberts' sequence, whose points lie evenly in any number of
/// dimensions.
Vector spread_durations(const Scenario& scenario, int number) {
  constexpr int iterations_to_rounding = 40;
  double root = 2;
  for (int count = 0; count < iterations_to_rounding; ++count)
    root = std::pow(1 + root, 1.0 / (scenario.free_durations() + 1));
  Vector durations(scenario.free_durations());
  double stride = 1;
  int k = 0;
  for (const Phase& phase : scenario.phases) {
    if (!phase.is_free()) continue;
    stride /= root;
    durations[k++] = phase.duration_at(std::fmod(0.5 + number * stride, 1));
  }
  return durations;
}

Vector with_extremes_exchanged(Vector durations) {
  const auto [shortest, longest] = std::minmax_element(durations.begin(), durations.end());
  std::iter_swap(shortest, longest);
  return durations;
}

/// With each free duration brought into its range.
TimeGrid grid_near(const Scenario& scenario, const Vector& free_durations) {
  Vector controls = Vector::Zero(length(scenario.controls));
  controls.tail(free_durations.size()) = free_durations;
  for (const Phase& phase : scenario.phases) {
    if (!phase.is_free()) continue;
    double& duration = controls[phase.control];
    duration = std::clamp(duration, phase.duration.lower, phase.duration.upper);
  }
  return scenario.grid_of(controls);
}

}  // namespace

int DurationStarts::count() const {
  // For each unit of Solver/Effort.
  constexpr double several = 3;
  constexpr double most = 1e6;
  // One duration is pushed down until a limit stops it, from wherever it starts.
  const bool needs_several = scenario_.free_durations() > 1 || minima_.empty();
  return static_cast<int>(std::ceil(std::min((needs_several ? several : 1) * effort_, most)));
}

std::optional<TimeGrid> DurationStarts::next() {
  if (!scenario_.has_free_durations() || number_ >= count()) return std::nullopt;
  Vector durations = spread_durations(scenario_, number_++);
  // Minima differ less in their total time than in which phase takes it. So the second and the
  // third start share out the best one's total anew.
  if (scenario_.free_durations() > 1 && !minima_.empty()) {
    const auto lowest = std::min_element(
        minima_.begin(), minima_.end(),
        [](const Minimum& a, const Minimum& b) { return a.objective < b.objective; });
    const Vector best = lowest->schedule.col(0).tail(durations.size());
    if (number_ == 2) durations *= best.sum() / durations.sum();
    if (number_ == 3) durations = with_extremes_exchanged(best);
  }
  return grid_near(scenario_, durations);
}

double DurationStarts::excess_of(double objective) const {
  double excess = 0;
  for (const Minimum& minimum : minima_) {
    if (minimum.scale > 0)
      excess = std::max(excess, (objective - minimum.objective) / minimum.scale);
  }
  return excess;
}

bool DurationStarts::is_in_vain(const NewtonStep& step, const Matrix& plan) const {
  // It ends in a known minimum once it differs from that by less than these shares of the horizon
  // and of the objective.
  constexpr double same_durations = 0.1;
  constexpr double same_objective = 0.01;
  // Near the limits, it is given up if so many steps at its pace would not bring it below one.
  constexpr double small_infeasibility = 0.01;
  constexpr double most_steps = 10;
  const double pace = std::abs(step.centre.objective - step.promised);
  return std::any_of(minima_.begin(), minima_.end(), [&](const Minimum& minimum) {
    const Vector apart = (plan - minimum.schedule).col(0).tail(scenario_.free_durations());
    return (apart.lpNorm<1>() < same_durations * scenario_.grid_of(minimum.schedule).duration &&
            std::abs(step.promised - minimum.objective) < same_objective * step.scale) ||
           (step.centre.infeasibility < small_infeasibility &&
            step.centre.objective - most_steps * pace > minimum.objective);
  });
}

}  // namespace orcon::ocp
