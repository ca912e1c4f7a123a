#include "control/fit/least_squares.h"

#include <Eigen/Cholesky>

#include "control/fit/directions.h"

namespace orcon::control {
namespace {

constexpr int most_fitting_steps = 100;
/// In a logarithm, a factor of ten.
constexpr double longest_fitting_step = M_LN10;
/// A fall by this share of the variance is a step of a twentieth of a deviation.
constexpr double negligible_fall = 1e-3;
/// After a step so short, the slopes are still good to a few percent.
constexpr double step_that_keeps_slopes = 0.03;

/// The objective as the slopes have it, as a function of the step.
class Parabola {
 public:
  Parabola(const Iterate& iterate, const Bounds& bounds)
      : curvature_(iterate.slopes.transpose() * iterate.slopes),
        gradient_(iterate.slopes.transpose() * iterate.residuals),
        room_{bounds.lower - iterate.x, bounds.upper - iterate.x} {}

  [[nodiscard]] double fall(const Vector& step) const {
    return -step.dot(gradient_ + curvature_ * step / 2);
  }

  /// With about the least damping that keeps each entry within the radius and lets it fall.
  [[nodiscard]] Vector step_within(double radius) const {
    // With this share of the damping that is surely enough, the search begins.
    constexpr double least_share = 1e-12;
    const double enough = gradient_.norm() / radius + curvature_.trace();
    Vector step = damped_step(0);
    for (double damping = least_share * gradient_.norm() / radius;
         damping > 0 && damping < 4 * enough && !(max_norm(step) <= radius && fall(step) >= 0);
         damping *= 2)
      step = damped_step(damping);
    return step;
  }

 private:
  /// Variables that would pass a bound stop there one by one, and the others make up for them.
  [[nodiscard]] Vector damped_step(double damping) const {
    std::vector<int> moving;
    for (int k = 0; k < length(gradient_); ++k) {
      if ((gradient_[k] > 0 ? room_.lower[k] : room_.upper[k]) != 0) moving.push_back(k);
    }
    Vector step = Vector::Zero(gradient_.size());
    while (!moving.empty()) {
      step(moving).setZero();
      const Matrix own = curvature_(moving, moving);
      Matrix damped = Directions(own).definite(own);
      damped.diagonal().array() += damping;
      step(moving) = -damped.ldlt().solve(Vector((gradient_ + curvature_ * step)(moving)));
      const Vector inside = clamped(step, room_);
      int first = 0;
      const Vector shares = (inside.array() == step.array()).select(1, inside.cwiseQuotient(step));
      if (shares(moving).minCoeff(&first) == 1) break;
      step[moving[first]] = inside[moving[first]];
      moving.erase(moving.begin() + first);
    }
    return step;
  }

  Matrix curvature_;
  Vector gradient_;
  Bounds room_;
};

/// Takes the last step, if the next one is that.
bool settles(const LeastSquares& problem, Iterate& iterate) {
  const Parabola parabola(iterate, problem.bounds);
  const Vector step = parabola.step_within(longest_fitting_step);
  if (max_norm(step) > problem.last_step)
    return parabola.fall(step) <= negligible_fall * iterate.variance();
  iterate.x = clamped(iterate.x + step, problem.bounds);
  iterate.residuals += iterate.slopes * step;
  return true;
}

}  // namespace

Ending minimize(const LeastSquares& problem, Iterate& iterate) {
  // The usual shares of the promised fall at which a trust region shrinks and grows.
  constexpr double poor_share = 0.25;
  constexpr double good_share = 0.75;
  double radius = longest_fitting_step;
  for (int count = 0; count < most_fitting_steps; ++count) {
    iterate.slopes = problem.slopes(iterate.x);
    if (settles(problem, iterate)) return Ending::settled;
    const Parabola parabola(iterate, problem.bounds);
    Vector step;
    Ending ending = Ending::settled;
    for (const double before = iterate.objective(); !(iterate.objective() < before);) {
      step = parabola.step_within(radius);
      const double promised = parabola.fall(step);
      if (radius < longest_fitting_step && (promised <= negligible_fall * iterate.variance() ||
                                            radius < problem.last_step * poor_share))
        return ending;
      const Vector x = clamped(iterate.x + step, problem.bounds);
      std::optional<Vector> residuals = problem.residuals(x);
      if (!residuals) ending = Ending::refused;
      const double fall = residuals ? before - residuals->squaredNorm() / 2 : -infinity;
      if (fall > good_share * promised) radius = std::min(4 * radius, longest_fitting_step);
      if (!(fall > poor_share * promised)) radius = max_norm(step) / 3;
      if (!(fall > 0)) continue;
      iterate.x = x;
      iterate.residuals = std::move(*residuals);
    }
    if (!problem.on_step(iterate) ||
        (max_norm(step) < step_that_keeps_slopes && settles(problem, iterate)))
      return Ending::settled;
  }
  return Ending::out_of_steps;
}

}  // namespace orcon::control
