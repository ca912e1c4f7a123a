#include "model/time/sampling.h"

#include <fmt/format.h>

#include "text/words.h"

namespace orcon::model {

TimeGrid finer_grid(const TimeGrid& grid, int steps) {
  // An odd number of parts is unlikely to share the period of the data.
  return grid.with_steps(grid.steps * (steps / grid.steps | 1));
}

std::optional<std::string> warn_of_missed_times(const Matrix& fine_values, const TimeGrid& grid,
                                                const Text& name) {
  const int fine_steps = static_cast<int>(fine_values.cols()) - 1;
  const Matrix at_nodes =
      fine_values(Eigen::all, Eigen::seq(0, fine_steps, fine_steps / grid.steps));
  const Vector missed = (fine_values - resampled(at_nodes, fine_steps)).cwiseAbs().colwise().sum();
  const double variation = (fine_values.colwise() - fine_values.rowwise().mean()).cwiseAbs().sum();
  constexpr double noise_share = 1e-9;
  if (!(missed.sum() > tolerated_miss * variation + noise_share * fine_values.cwiseAbs().sum()))
    return std::nullopt;
  int worst = 0;
  missed.maxCoeff(&worst);
  return fmt::format(
      "{}: the time grid misses much of {}, most near t = {}, since it is taken at the nodes "
      "alone; raise Time/Steps",
      name.place.text(), in_quotes(name.value), grid.text(grid.with_steps(fine_steps).time(worst)));
}

}  // namespace orcon::model
