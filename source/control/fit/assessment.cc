#include "control/fit/assessment.h"

#include "control/fit/directions.h"
#include "control/fit/noise.h"

namespace orcon::control {
namespace {

Noise noise_of(const Misfit& misfit, const Iterate& best) {
  std::vector<ResidualSeries> series;
  for (int k = 0; k < length(misfit.replays()); ++k) {
    for (const SensorLog& log : misfit.replays()[k].experiment().sensors)
      series.push_back({k, &log.times});
  }
  const auto slopes = best.slopes.topRows(misfit.readings());
  return {series, best.residuals.head(misfit.readings()),
          slopes * Directions(slopes.transpose() * slopes).determined()};
}

void add_deviations(const FitProblem& problem, const Misfit& misfit, const Iterate& best,
                    Fit& fit) {
  const Directions directions(best.slopes.transpose() * best.slopes);
  const Noise noise = noise_of(misfit, best);
  fit.noise_memory = noise.memory();
  fit.lasting_share = noise.lasting_share();
  // How much each residual moves each value.
  const Matrix influences =
      best.slopes * directions.inverse() * misfit.rates_at(best.x).asDiagonal();
  for (int k = 0; k < length(fit.constants); ++k) {
    FittedConstant& own = fit.constants[k];
    own.is_undetermined = directions.is_free(k);
    for (int other = 0; other < length(fit.constants); ++other) {
      if (other != k && directions.are_tied(k, other)) own.ties.push_back(other);
    }
    if (own.is_undetermined) continue;
    const long priors = influences.rows() - misfit.readings();
    own.deviation = std::sqrt(noise.variance(influences.col(k).head(misfit.readings())) +
                              influences.col(k).tail(priors).squaredNorm());
    // It could as well be 0, or twice as large. A value that may be 0 is judged by its size.
    const bool is_positive = problem.unknowns[k].range.lower >= 0 && own.value > 0;
    own.is_undetermined =
        2 * *own.deviation > std::max(std::abs(own.value), is_positive ? 0 : misfit.sizes()[k]);
  }
}

}  // namespace

Fit assess(const FitProblem& problem, const Misfit& misfit, const Iterate& best) {
  Fit fit;
  fit.objective = best.objective();
  const Vector values = misfit.values_at(best.x);
  for (int k = 0; k < length(values); ++k) {
    const Range& range = problem.unknowns[k].range;
    fit.constants.push_back({values[k]});
    fit.constants[k].bound = values[k] == range.lower ? -1 : values[k] == range.upper ? 1 : 0;
  }
  fit.computed.resize(problem.experiments.size());
  long row = 0;
  for (const Replay& replay : misfit.replays()) {
    const long count = replay.measured().size();
    fit.computed[&replay.experiment() - problem.experiments.data()] =
        replay.measured() + best.residuals.segment(std::exchange(row, row + count), count)
                                .cwiseQuotient(replay.weights());
  }
  if (best.slopes.size() > 0) add_deviations(problem, misfit, best, fit);
  return fit;
}

}  // namespace orcon::control
