#include "model/time/schedule.h"

#include <fmt/format.h>

#include "text/words.h"

namespace orcon::model {
namespace {

/// By Simpson's rule, on halves wherever that changes the result. Its outer points lie just inside,
/// so a jump at an end costs nothing, and any other is found.
Eigen::Vector2d moments_over(const std::function<double(double)>& function, double from,
                             double to) {
  constexpr double inset = 1e-7;
  constexpr double tolerance = 1e-9;
  constexpr double shortest = 1e-6;
  const double width = to - from;
  const Eigen::Array<double, 5, 1> shares =
      from + width * Eigen::Array<double, 5, 1>{inset, 0.25, 0.5, 0.75, 1 - inset};
  const Eigen::Array<double, 5, 1> values = shares.unaryExpr(function);
  const Eigen::Array<double, 5, 1> weighted =
      width / 12 * values * Eigen::Array<double, 5, 1>{1, 4, 2, 4, 1};
  const double coarser = width / 6 * (values[0] + 4 * values[2] + values[4]);
  if (width > shortest && std::abs(weighted.sum() - coarser) > tolerance * values.abs().maxCoeff())
    return moments_over(function, from, shares[2]) + moments_over(function, shares[2], to);
  return {(weighted * (1 - shares)).sum(), (weighted * shares).sum()};
}

}  // namespace

bool are_alike(const Matrix& a, const Matrix& b) {
  constexpr double tolerated_share = 1e-9;
  if (a.rows() != b.rows() || a.cols() != b.cols()) return false;
  return a.size() == 0 || ((a - b).cwiseAbs().rowwise().maxCoeff().array() <=
                           tolerated_share * a.cwiseAbs().rowwise().maxCoeff().array())
                              .all();
}

Matrix step_ends(const std::vector<Control>& controls, const Matrix& schedule) {
  const long steps = schedule.cols() - 1;
  Matrix ends = schedule.rightCols(steps);
  for (int k = 0; k < length(controls); ++k) {
    if (controls[k].holds) ends.row(k) = schedule.row(k).head(steps);
  }
  return ends;
}

Matrix with_exact_levels(const Scenario& scenario, Matrix schedule) {
  for (const Phase& phase : scenario.phases) {
    if (!phase.is_free()) continue;
    auto own = schedule.row(phase.control);
    own.setConstant(std::clamp(own(phase.first), phase.duration.lower, phase.duration.upper));
  }
  for (int k = 0; k < scenario.stated_controls(); ++k) {
    const double mean = schedule.row(k).mean();
    if (scenario.controls[k].constancy &&
        (schedule.row(k).array() - mean).abs().maxCoeff() <= scenario.feasibility_tolerance)
      schedule.row(k).setConstant(mean);
    const std::vector<Range>& levels = scenario.controls[k].switching.levels.value;
    if (levels.empty()) continue;
    for (double& value : schedule.row(k)) {
      const Range& level = nearest_range(levels, value);
      const double exact = std::clamp(value, level.lower, level.upper);
      if (std::abs(exact - value) <= scenario.feasibility_tolerance) value = exact + 0.0;
    }
  }
  return schedule;
}

Matrix with_held_ends(const std::vector<Control>& controls, const Matrix& schedule) {
  Matrix held = schedule;
  held.rightCols(1) = step_ends(controls, schedule.rightCols(2));
  return held;
}

Matrix sample_schedule(const std::vector<Control>& controls, const Matrix& schedule,
                       const TimeSamples& samples) {
  if (samples.are_nodes()) return schedule;
  const Matrix ends = step_ends(controls, schedule);
  Matrix values(schedule.rows(), samples.count());
  values.col(0) = schedule.col(0);
  for (int sample = 1; sample < samples.count(); ++sample) {
    const int step = samples.piece_of(sample).step;
    values.col(sample) =
        schedule.col(step) + samples.share_of_step(sample) * (ends.col(step) - schedule.col(step));
  }
  return values;
}

Matrix sample_desired_controls(const Scenario& scenario, const TimeSamples& samples) {
  return samples.are_nodes()
             ? resampled(evaluate_desired_controls(scenario.controls, TimeSamples(scenario.time)),
                         samples.grid().steps)
             : evaluate_desired_controls(scenario.controls, samples);
}

Matrix evaluate_desired_controls(const std::vector<Control>& controls, const TimeSamples& samples) {
  Matrix values(controls.size(), samples.count());
  for (int sample = 0; sample < samples.count(); ++sample) {
    const double time = samples.time(sample);
    for (int k = 0; k < values.rows(); ++k) {
      const Control& control = controls[k];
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

Eigen::Vector2d step_moments(const std::function<double(double)>& function, const TimeGrid& grid,
                             int step) {
  const auto at = [&](double share) { return function(grid.time(step + share)); };
  // Long steps may hold many rows of a table, which the first estimate must not miss.
  constexpr int parts_of_horizon = 1000;
  const int parts = std::max(parts_of_horizon / grid.steps, 1);
  Eigen::Vector2d sum = Eigen::Vector2d::Zero();
  for (int part = 0; part < parts; ++part)
    sum += moments_over(at, 1.0 * part / parts, (part + 1.0) / parts);
  return grid.step(step) * sum;
}

Matrix price_weights(const std::vector<Control>& controls, const TimeGrid& grid) {
  Matrix weights = Matrix::Zero(length(controls), grid.nodes());
  for (int k = 0; k < weights.rows(); ++k) {
    const Control& control = controls[k];
    for (int step = 0; step < grid.steps && !control.price.is_zero(); ++step) {
      const Eigen::Vector2d moments =
          control.price.uses(0)
              ? step_moments([&](double time) { return control.price(&time); }, grid, step)
              : Eigen::Vector2d::Constant(control.price.number * grid.step(step) / 2);
      if (!moments.allFinite()) {
        throw InputError(
            control.price_place,
            fmt::format("{} is not finite after t = {:g}",
                        in_quotes("Control " + control.name + "/Price"), grid.time(step)),
            not_finite_remedy);
      }
      weights(k, step) += moments[0];
      weights(k, control.holds ? step : step + 1) += moments[1];
    }
  }
  return weights;
}

ControlCost::ControlCost(const Scenario& scenario, const Matrix& schedule) {
  const TimeGrid grid =
      scenario.grid_of(schedule).with_steps(static_cast<int>(schedule.cols()) - 1);
  const int count = scenario.stated_controls();
  const Matrix ends = step_ends(scenario.controls, schedule).topRows(count);
  const Matrix held = with_held_ends(scenario.controls, schedule).topRows(count);
  time = scenario.weights.time * grid.duration;
  const Vector jumps = schedule.col(0).head(length(scenario.controls)) - scenario.controls_before();
  h1 = at_start = scenario.start_weights(grid).dot(jumps.cwiseAbs2()) / 2;
  for (int k = 0; k < grid.steps; ++k) {
    const double square = (ends.col(k) + held.col(k)).squaredNorm() / 4 +
                          (ends.col(k) - held.col(k)).squaredNorm() / 12;
    l2 += scenario.weights.l2 * grid.step(k) * square / 2;
    h1 += scenario.weights.h1 / grid.step(k) * (held.col(k + 1) - held.col(k)).squaredNorm() / 2;
  }
}

}  // namespace orcon::model
