#include "qp/dual_solver.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcon::qp {
namespace {

/// A pivot below this share of its terms cannot be told from zero.
constexpr double least_pivot_share = 2e-14;
/// A variable with neither curvature nor bounds is taken to lie within this many times the
/// point's size.
constexpr double flat_reach = 1e3;

}  // namespace

DualSolver::DualSolver(DualModel& model, Budget& budget, Urgency urgency)
    : model_(model),
      budget_(budget),
      urgency_(urgency),
      is_enforced_(model.size(), 0),
      is_active_(model.size(), 0),
      violations_(model.violations),
      reduced_(model.size()),
      direction_(model.size()),
      wanted_(Vector::Zero(model.size())) {
  move_centre(Vector::Zero(length(model.proximal_rows)));
  value_ = free_value_;
}

void DualSolver::enforce(int row) {
  if (is_enforced(row)) return;
  is_enforced_[row] = 1;
  enforced_.push_back(row);
}

Vector DualSolver::multipliers() const {
  Vector all = Vector::Zero(model_.size());
  all(active_) = to_vector(multipliers_);
  return all;
}

double DualSolver::force_length() const {
  double sum = 0;
  for (int k = 0; k < length(active_); ++k)
    sum += multipliers_[k] * std::sqrt(model_.diagonal(active_[k]));
  return sum;
}

double DualSolver::allowance() const {
  const DualErrors& errors = model_.errors;
  const double moved = force_length();
  double sum = errors.value + errors.relative * moved * (moved + 2 * errors.free_length);
  if (centre_.size() == 0) return sum;
  const double size =
      1 + std::max({max_norm(centre_), model_.free_size, free_violations_.maxCoeff()});
  for (int k = 0; k < length(centre_); ++k) {
    const double slope =
        model_.proximal_weight * (violations_[model_.proximal_rows[k]] - centre_[k]);
    sum += std::abs(slope) * std::min(model_.proximal_ranges[k], flat_reach * size);
  }
  return sum;
}

DualSolver::Outcome DualSolver::solve(double cutoff) {
  if (model_.cache_is_full()) model_.forget_columns_except(active_);
  return model_.proximal_rows.empty() ? solve_definite(cutoff) : solve_semidefinite();
}

DualSolver::Outcome DualSolver::solve_definite(double cutoff) {
  // A few new rows are tried on their own first, which often spares the update of all rows.
  const int first_new = std::exchange(first_new_, length(enforced_));
  if (length(enforced_) - first_new <= 4) {
    for (int k = first_new; k < length(enforced_); ++k) {
      const double violation = violation_of(enforced_[k]);
      if (violation <= tolerance_ || is_active_[enforced_[k]] != 0) continue;
      if (!activate(enforced_[k], violation)) return Outcome::infeasible;
      if (reaches(cutoff)) return Outcome::cut_off;
    }
  }

  int corrections = 0;
  for (int step = 1; step < 100 + 20 * length(enforced_); ++step) {
    if (step % 4 == 0 && must_end()) break;
    update_violations();
    if (value_ >= cutoff) return Outcome::cut_off;
    double slack = 0;
    for (const int row : active_) slack = std::max(slack, std::abs(violations_[row]));
    if (slack > tolerance_ / 100 && corrections++ < 2) {
      make_active_rows_tight();
      continue;
    }
    const double least = std::max(tolerance_, 10 * slack);
    find_worst_rows(least);
    if (worst_.empty()) return slack <= 100 * tolerance_ ? Outcome::solved : Outcome::failed;
    for (const int row : worst_) {
      const double violation = row == worst_[0] ? violations_[row] : violation_of(row);
      if (violation > least && !activate(row, violation)) return Outcome::infeasible;
    }
    corrections = 0;
  }
  return Outcome::failed;
}

void DualSolver::find_worst_rows(double least) {
  worst_.clear();
  for (const int row : enforced_) {
    if (violations_[row] > least) worst_.push_back(row);
  }
  const int count = std::min(length(worst_), 1 + length(active_) / 8);
  std::partial_sort(worst_.begin(), worst_.begin() + count, worst_.end(),
                    [&](int a, int b) { return violations_[a] > violations_[b]; });
  worst_.resize(count);
}

double DualSolver::eliminate(int row) {
  const Vector& column = model_.column(row);
  auto reduced = reduced_.head(length(active_));
  for (int k = 0; k < length(active_); ++k) reduced[k] = column[active_[k]];
  factor_.forward(reduced);
  budget_.spend((length(active_) + 30.0) * length(active_));
  return column[row] - reduced.squaredNorm();
}

bool DualSolver::activate(int row, double violation) {
  for (double multiplier = 0;;) {
    const int count = length(active_);
    const double pivot = eliminate(row);
    auto direction = direction_.head(count);
    direction = reduced_.head(count);
    factor_.backward(direction);

    double size = std::sqrt(model_.diagonal(row));
    for (int k = 0; k < count; ++k) {
      size += std::abs(direction[k]) * std::sqrt(model_.diagonal(active_[k]));
    }
    const bool dependent = pivot <= least_pivot_share * size * size;
    double step = dependent ? infinity : violation / pivot;
    int blocking = -1;
    for (int k = 0; k < count; ++k) {
      if (direction[k] <= 0 || multipliers_[k] >= step * direction[k]) continue;
      if (dependent && direction[k] * std::sqrt(model_.diagonal(active_[k])) < 1e-9 * size)
        continue;
      step = multipliers_[k] / direction[k];
      blocking = k;
    }
    if (step == infinity) {
      certificate_ = Vector::Zero(model_.size());
      certificate_(active_) = (-direction).cwiseMax(0.0);
      certificate_[row] = 1;
      const DualErrors& errors = model_.errors;
      const double moved = force_length() + multiplier * std::sqrt(model_.diagonal(row));
      const double reach = errors.relative * (moved + errors.free_length);
      const double sure = std::max(violation - reach * size, 0.0);
      const double curvature =
          (least_pivot_share + errors.relative) * size * size + errors.blind_spot;
      bound_if_feasible_ =
          value_ - errors.value - 2 * reach * moved + sure * sure / (4 * curvature);
      if (!model_.proximal_rows.empty() || std::isnan(bound_if_feasible_))
        bound_if_feasible_ = -infinity;
      return false;
    }
    for (int k = 0; k < count; ++k) {
      multipliers_[k] = std::max(multipliers_[k] - step * direction[k], 0.0);
    }
    multiplier += step;
    const double gained = dependent ? 0 : step * pivot;
    value_ += step * (violation - gained / 2);
    violation -= gained;
    if (blocking < 0) {
      append(row, multiplier, pivot);
      return true;
    }
    drop(blocking);
  }
}

void DualSolver::make_active_rows_tight() {
  for (;;) {
    const int count = length(active_);
    auto change = direction_.head(count);
    for (int k = 0; k < count; ++k) change[k] = violation_of(active_[k]);
    factor_.solve(change);
    double step = 1;
    int blocking = -1;
    for (int k = 0; k < count; ++k) {
      if (multipliers_[k] + step * change[k] >= 0) continue;
      step = -multipliers_[k] / change[k];
      blocking = k;
    }
    for (int k = 0; k < count; ++k) {
      multipliers_[k] = std::max(multipliers_[k] + step * change[k], 0.0);
    }
    if (blocking < 0) return;
    drop(blocking);
  }
}

void DualSolver::correct(const Vector& true_violations) {
  Vector change = true_violations(active_);
  factor_.solve(change);
  for (int k = 0; k < length(active_); ++k)
    multipliers_[k] = std::max(multipliers_[k] + change[k], 0.0);
}

void DualSolver::append(int row, double multiplier, double pivot) {
  factor_.append(reduced_.head(length(active_)), pivot);
  active_.push_back(row);
  multipliers_.push_back(multiplier);
  is_active_[row] = 1;
}

void DualSolver::drop(int position) {
  if (position + 1 < length(active_)) ++rotated_;
  budget_.spend(3 * std::pow(length(active_) - position + 5, 2));
  factor_.remove(position);
  is_active_[active_[position]] = 0;
  active_.erase(active_.begin() + position);
  multipliers_.erase(multipliers_.begin() + position);
}

double DualSolver::violation_of(int row) {
  const Vector& column = model_.column(row);
  double violation = free_violations_[row];
  for (int k = 0; k < length(active_); ++k) violation -= multipliers_[k] * column[active_[k]];
  return violation;
}

void DualSolver::update_violations() {
  violations_ = free_violations_;
  const int count = length(active_);
  budget_.spend((count + 4.0) * (model_.size() + 20));
  const auto term = [&](int k) { return multipliers_[k] * model_.column(active_[k]); };
  int k = 0;
  for (; k + 4 <= count; k += 4) violations_ -= term(k) + term(k + 1) + term(k + 2) + term(k + 3);
  for (; k < count; ++k) violations_ -= term(k);
  value_ = free_value_;
  for (k = 0; k < count; ++k) {
    value_ += multipliers_[k] * (free_violations_[active_[k]] + violations_[active_[k]]) / 2;
  }
}

bool DualSolver::reaches(double cutoff) {
  if (value_ < cutoff) return false;
  // A bound that prunes comes from W itself, not from its factor.
  value_ = free_value_;
  for (int k = 0; k < length(active_); ++k) {
    value_ += multipliers_[k] * (free_violations_[active_[k]] + violation_of(active_[k])) / 2;
  }
  return value_ >= cutoff;
}

void DualSolver::save(Checkpoint& checkpoint) const {
  checkpoint.enforced_count = length(enforced_);
  checkpoint.active = active_;
  checkpoint.multipliers = multipliers_;
  checkpoint.value = value_;
}

void DualSolver::restore(const Checkpoint& checkpoint) {
  for (; length(enforced_) > checkpoint.enforced_count; enforced_.pop_back()) {
    is_enforced_[enforced_.back()] = 0;
  }
  first_new_ = length(enforced_);
  value_ = checkpoint.value;
  for (int k = 0; k < length(checkpoint.active); ++k) {
    wanted_[checkpoint.active[k]] = checkpoint.multipliers[k];
  }
  // Rotations slowly spoil the factor, so it is rebuilt now and then.
  const bool rebuild = rotated_ > 2000;
  for (int k = length(active_) - 1; k >= 0; --k) {
    multipliers_[k] = wanted_[active_[k]];
    if (rebuild || multipliers_[k] == 0) drop(k);
  }
  if (rebuild) rotated_ = 0;
  for (const int row : checkpoint.active) {
    const double multiplier = std::exchange(wanted_[row], 0);
    if (is_active_[row] != 0 || multiplier == 0) continue;
    const double pivot = eliminate(row);
    if (pivot > 0) append(row, multiplier, pivot);
  }
}

}  // namespace orcon::qp
