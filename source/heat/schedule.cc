#include "heat/schedule.h"

#include <fmt/format.h>

#include "text/words.h"

namespace orcon {

Matrix step_ends(const HeatSettings& settings, const Matrix& schedule) {
  const long steps = schedule.cols() - 1;
  Matrix ends = schedule.rightCols(steps);
  for (int k = 0; k < length(settings.controls); ++k) {
    if (settings.controls[k].holds) ends.row(k) = schedule.row(k).head(steps);
  }
  return ends;
}

Matrix with_held_ends(const HeatSettings& settings, const Matrix& schedule) {
  Matrix held = schedule;
  held.rightCols(1) = step_ends(settings, schedule.rightCols(2));
  return held;
}

Matrix sample_schedule(const HeatSettings& settings, const Matrix& schedule,
                       const TimeSamples& samples) {
  if (samples.are_nodes()) return schedule;
  const Matrix ends = step_ends(settings, schedule);
  Matrix values(schedule.rows(), samples.count());
  values.col(0) = schedule.col(0);
  for (int sample = 1; sample < samples.count(); ++sample) {
    const int step = samples.piece_of(sample).step;
    values.col(sample) =
        schedule.col(step) + samples.share_of_step(sample) * (ends.col(step) - schedule.col(step));
  }
  return values;
}

Matrix sample_desired_controls(const HeatSettings& settings, const TimeSamples& samples) {
  if (samples.are_nodes()) return resampled(settings.desired_controls, samples.grid().steps);
  Matrix values(settings.controls.size(), samples.count());
  for (int sample = 0; sample < samples.count(); ++sample) {
    const double time = samples.time(sample);
    for (int k = 0; k < values.rows(); ++k) {
      const Control& control = settings.controls[k];
      values(k, sample) = control.desired(&time);
      if (std::isfinite(values(k, sample))) continue;
      throw InputError(control.desired_place,
                       fmt::format("{} is not finite at t = {:g}",
                                   in_quotes("Control " + control.name + "/Desired"), time),
                       not_finite_remedy);
    }
  }
  return values;
}

ControlCost::ControlCost(const HeatSettings& settings, const Matrix& schedule) {
  const long steps = schedule.cols() - 1;
  const double step = settings.time.end / static_cast<double>(steps);
  const auto starts = schedule.leftCols(steps);
  const Matrix ends = step_ends(settings, schedule);
  const double square = (ends + starts).squaredNorm() / 4 + (ends - starts).squaredNorm() / 12;
  l2 = settings.weights.l2 * step * square / 2;
  h1 = settings.weights.h1 / step *
       (with_held_ends(settings, schedule).rightCols(steps) - starts).squaredNorm() / 2;
}

}  // namespace orcon
