#include "ocp/move_limits.h"

namespace orcon::ocp {
namespace {

/// The usual factors of sequential linear programming.
constexpr double on_turning = 0.5;
constexpr double on_going_on = 1.5;
constexpr double least_move = 1e-3;
constexpr double longest_move = 4;
constexpr double deepest_cut = 0.25;
/// A start under which nothing moves says nothing about the size of a control.
constexpr double least_share_of_range = 0.1;

}  // namespace

void MoveLimits::note(const Matrix& step) {
  if (last_.size() > 0) {
    // What the solvers leave in an entry that stays is no move.
    const Eigen::ArrayXXd turns = step.array() * last_.array() / reach().array().square();
    const auto factor = [](double turn) {
      return turn < -least_move ? on_turning : turn > least_move ? on_going_on : 1;
    };
    shares_ = (shares_.array() * turns.unaryExpr(factor)).max(least_move).min(longest_move);
    shares_.bottomRows(durations_) = shares_.bottomRows(durations_).cwiseMin(1);
  }
  last_ = step;
}

void MoveLimits::shrink(const Matrix& step, double share) {
  const Eigen::ArrayXXd used = (step.array().abs() / reach().array()).max(least_move);
  // The entries that went furthest are most likely to blame.
  shares_ = (shares_.array() * (std::max(share, deepest_cut) * used.maxCoeff() / used).min(1))
                .max(least_move);
}

void MoveLimits::centre_on(const ControlProgram& program, const Separator& separator,
                           const SensorHistory& history, const Vector& ranges) {
  const Matrix& centre = program.centre;
  if (shares_.size() == 0) shares_.setOnes(centre.rows(), centre.cols());
  const auto [least, most] = history.extremes();
  const Matrix unmoved = separator.predict(*program.model, centre).readings;
  sizes_ = ranges;
  // A control may move a limited sensor by that one's own range.
  durations_ = program.constraints->scenario().free_durations();
  for (int k = 0; k + durations_ < centre.rows(); ++k) {
    Matrix moved = centre;
    moved.row(k).array() += ranges[k];
    const Matrix changes = separator.predict(*program.model, moved).readings - unmoved;
    for (int sensor = 0; sensor < changes.rows(); ++sensor) {
      if (const double change = max_norm(changes.row(sensor)); change > 0)
        sizes_[k] = std::min(sizes_[k], ranges[k] * (most[sensor] - least[sensor]) / change);
    }
  }
  sizes_ = sizes_.cwiseMax(least_share_of_range * ranges);
}

}  // namespace orcon::ocp
