// How the dual solver makes up for missing curvature. The minimum with a proximal term is a convex,
// piecewise quadratic function of that term's centre, and its least value is the true minimum.

#include <algorithm>
#include <cmath>

#include "qp/dual_solver.h"

namespace orcon::qp {

DualSolver::Outcome DualSolver::solve_semidefinite() {
  std::vector<int> last_active{-1};

  move_centre(Vector::Zero(centre_.size()));
  for (int iteration = 0; iteration < 1000 + 20 * length(centre_); ++iteration) {
    make_active_rows_tight();
    const Outcome outcome = solve_definite(infinity);
    if (outcome != Outcome::solved) return outcome;
    // The slope that is left is the proximal weight times the step.
    const Vector step = violations_(model_.proximal_rows) - centre_;
    if (max_norm(step) <= 1e-3 * tolerance_ * (iteration < 50 + 2 * length(centre_) ? 1 : 100))
      return Outcome::solved;
    if (must_end()) break;

    // Plain steps change the active rows in bulk. While those stay, the piece is solved exactly.
    if (active_ != last_active) {
      last_active = active_;
      move_centre(centre_ + step);
      continue;
    }
    const auto [direction, is_flat] = descend_on_piece(step);
    const double reach = probe(direction).reach;
    if (is_flat && reach == infinity) {
      // A ray, unless its slope is rounding.
      if (!(step.dot(direction) > tolerance_ * direction.norm())) return Outcome::solved;
      return model_.is_bounded ? Outcome::failed : Outcome::unbounded;
    }
    if (is_flat || reach < 1) last_active = {-1};
    move_centre(centre_ + (is_flat ? reach : std::min(reach, 1.0)) * direction);
  }
  return Outcome::failed;
}

std::pair<Vector, bool> DualSolver::descend_on_piece(const Vector& step) {
  Vector move = Vector::Zero(step.size());
  Vector residual = step;
  Vector direction = step;
  for (int k = 0; k < std::min(200, 5 + 3 * length(step)) && residual.norm() > 1e-8 * step.norm();
       ++k) {
    const Vector curved = probe(direction).curvature;
    if (direction.dot(curved) <= 1e-12 * direction.squaredNorm()) return {direction, true};
    const double square = residual.squaredNorm();
    const double distance = square / direction.dot(curved);
    move += distance * direction;
    residual -= distance * curved;
    direction = residual + residual.squaredNorm() / square * direction;
  }
  return {move, false};
}

DualSolver::Probe DualSolver::probe(const Vector& direction) {
  const Vector pull = model_.proximal_weight * direction;
  Vector rise = Vector::Zero(model_.size());
  budget_.spend(1.0 * model_.size() * (length(pull) + length(active_)));
  for (int k = 0; k < length(pull); ++k) rise += pull[k] * model_.column(model_.proximal_rows[k]);
  const double noise = 1e-9 * std::max(max_norm(rise), max_norm(direction));
  Vector growth = rise(active_);
  factor_.solve(growth);
  double reach = infinity;
  for (int k = 0; k < length(active_); ++k) {
    rise -= growth[k] * model_.column(active_[k]);
    if (growth[k] < -1e-9 * max_norm(pull)) reach = std::min(reach, -multipliers_[k] / growth[k]);
  }
  for (const int row : enforced_) {
    if (is_active_[row] != 0 || rise[row] <= noise) continue;
    // A little too far, so that the row becomes active.
    reach = std::min(reach, std::max(2 * tolerance_ - violations_[row], 0.0) / rise[row]);
  }
  return {reach, direction - rise(model_.proximal_rows)};
}

void DualSolver::move_centre(const Vector& centre) {
  centre_ = centre;
  const Vector pull = model_.proximal_weight * centre;
  free_violations_ = model_.violations;
  budget_.spend(1.0 * model_.size() * length(pull));
  for (int k = 0; k < length(pull); ++k) {
    if (pull[k] != 0) free_violations_ += pull[k] * model_.column(model_.proximal_rows[k]);
  }
  const Vector midway = (model_.violations + free_violations_)(model_.proximal_rows) / 2;
  free_value_ = model_.value + pull.dot(centre / 2 - midway);
  // Rows that are far from active carry no rounding error into the others.
  const double largest = std::max(free_violations_.size() > 0 ? free_violations_.maxCoeff() : 0.0,
                                  max_norm(free_violations_(model_.proximal_rows)));
  tolerance_ = std::max(1e-9, 1e-12 * largest);
}

}  // namespace orcon::qp
