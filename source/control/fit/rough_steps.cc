#include "control/fit/rough_steps.h"

namespace orcon::control {
namespace {

constexpr int fewest_rough_steps = 32;
/// The share of a signal's variance that its means over the steps may lose. A sine then has 13
/// steps in a period, and a method of second order is good to about a percent.
constexpr double most_lost_variance = 0.02;

struct LoggedSignal {
  /// Whether the means over the grid's steps keep enough of it.
  [[nodiscard]] bool is_followed_by(const TimeGrid& grid) const {
    std::vector<int> steps;
    std::vector<double> inside;
    for (int row = 0; row < length(times); ++row) {
      if (times[row] < grid.start || times[row] > grid.end()) continue;
      steps.push_back(std::min(static_cast<int>(grid.position(times[row])), grid.steps - 1));
      inside.push_back(values[row]);
    }
    if (inside.size() < 2) return true;
    const Eigen::ArrayXd own = to_vector(inside).array() - to_vector(inside).mean();
    // Noise is what changes from row to row. A step need not follow it.
    const double noise =
        has_noise ? (own.tail(own.size() - 1) - own.head(own.size() - 1)).square().mean() / 2 : 0;
    double lost = 0;
    for (int first = 0, end = 1; first < length(steps); first = end++) {
      while (end < length(steps) && steps[end] == steps[first]) ++end;
      const auto within = own.segment(first, end - first);
      lost += (within - within.mean()).square().sum() - noise * (end - first - 1);
    }
    return lost <= most_lost_variance * own.square().sum();
  }

  const std::vector<double>& times;
  const std::vector<double>& values;
  bool has_noise;
};

}  // namespace

TimeGrid rough_grid(const Experiment& experiment, const Scenario& scenario) {
  std::vector<LoggedSignal> signals;
  for (const TimeTable& control : experiment.controls)
    signals.push_back({control.times, control.values, false});
  for (const TimeTable* table : scenario.current_tables())
    signals.push_back({table->times, table->values, !table->holds});
  for (const SensorLog& log : experiment.sensors) signals.push_back({log.times, log.values, true});
  const TimeGrid& rows = experiment.grid;
  TimeGrid grid{rows.duration, fewest_rough_steps, rows.start};
  const auto is_followed = [&](const LoggedSignal& signal) { return signal.is_followed_by(grid); };
  for (; 2 * grid.steps <= rows.steps; grid.steps += grid.steps / 2) {
    if (std::all_of(signals.begin(), signals.end(), is_followed)) return grid;
  }
  return rows;
}

}  // namespace orcon::control
