#include "mpoc/polish/lifted_problem.h"

#include <cmath>
#include <map>
#include <utility>

namespace orcon::mpoc {
namespace {

/// Keeps factor (value - limit) at or below 0. Limits that differ by rounding meet.
void keep_below_zero(Bounds& limits, int index, double factor, double limit) {
  constexpr double rounding = 1e-9;
  if (std::isinf(limit)) return;
  double& own = (factor > 0 ? limits.upper : limits.lower)[index];
  const double opposite = (factor > 0 ? limits.lower : limits.upper)[index];
  if (std::abs(limit - opposite) <= rounding * (1 + std::abs(limit))) limit = opposite;
  own = factor > 0 ? std::min(own, limit) : std::max(own, limit);
}

void append_limits(Bounds& limits, double lower, double upper) {
  limits.lower.conservativeResize(limits.lower.size() + 1);
  limits.upper.conservativeResize(limits.upper.size() + 1);
  limits.lower.tail(1) << lower;
  limits.upper.tail(1) << upper;
}

}  // namespace

LiftedProblem::LiftedProblem(const Problem& original, const Vector& x)
    : ExtendedProblem(original, original.structure()),
      original_rows_(original.structure().row_count()) {
  const std::vector<Repeat> repeats = find_repeats(original, x);
  pass_on_limits(repeats);
  lift_pairs(repeats);
  for (int k = 0; k < length(lifted_rows_); ++k)
    structure_.jacobian.push_back({lifted_rows_[k], length(x) + k});
  for (int k = 0; k < length(sides_); ++k) {
    structure_.jacobian.push_back({original_rows_ + k, sides_[k].variable});
    append_limits(structure_.rows, -infinity, infinity);
  }
  if (!structure_.quadratic) return;
  constant_jacobian_ = original.jacobian(x);
  constant_hessian_ = original.hessian(x, 1, Vector::Zero(original_rows_));
}

void LiftedProblem::pass_on_limits(const std::vector<Repeat>& repeats) {
  for (int row = 0; row < original_rows_; ++row) {
    const Repeat& repeat = repeats[row];
    if (!repeat.of_variable && repeat.index == row) continue;
    Bounds& limits = repeat.of_variable ? structure_.variables : structure_.rows;
    keep_below_zero(limits, repeat.index, repeat.factor,
                    repeat.source_at(std::exchange(structure_.rows.upper[row], infinity)));
    keep_below_zero(limits, repeat.index, -repeat.factor,
                    repeat.source_at(std::exchange(structure_.rows.lower[row], -infinity)));
  }
}

void LiftedProblem::lift_pairs(const std::vector<Repeat>& repeats) {
  std::map<int, int> variable_of_row;
  std::map<int, int> side_of_row;
  const auto variable_for = [&](int row) {
    const auto [found, is_new] = variable_of_row.emplace(row, structure_.variable_count());
    if (is_new) {
      lifted_rows_.push_back(row);
      append_limits(structure_.variables, std::exchange(structure_.rows.lower[row], 0),
                    std::exchange(structure_.rows.upper[row], 0));
    }
    return found->second;
  };
  for (OrPair& pair : structure_.pairs) {
    for (int* row : {&pair.first, &pair.second}) {
      const auto [found, is_new] = side_of_row.emplace(*row, original_rows_ + length(sides_));
      if (const Repeat& repeat = repeats[*row]; is_new) {
        sides_.push_back({*row, repeat.of_variable ? repeat.index : variable_for(repeat.index),
                          repeat.factor, repeat.source_at(0)});
      }
      *row = found->second;
    }
  }
}

Bounds LiftedProblem::bounds_with(const std::vector<int>& enforced) const {
  Bounds bounds = structure_.variables;
  for (const int row : enforced)
    keep_below_zero(bounds, side(row).variable, side(row).factor, side(row).limit);
  return bounds;
}

Vector LiftedProblem::lifted(const Vector& x) const {
  Vector whole(structure_.variable_count());
  whole.head(x.size()) = x;
  whole.tail(lifted_rows_.size()) = original_.rows(x)(lifted_rows_);
  return clamped(whole.array().isFinite().select(whole, 0), structure_.variables);
}

Vector LiftedProblem::rows(const Vector& x) const {
  Vector values(structure_.row_count());
  values.head(original_rows_) = original_.rows(original_part(x));
  values(lifted_rows_) -= x.tail(lifted_rows_.size());
  for (int row = original_rows_; row < length(values); ++row) values[row] = side(row).at(x);
  return values;
}

Vector LiftedProblem::jacobian(const Vector& x) const {
  Vector values = Vector::Constant(length(structure_.jacobian), -1);
  values.head(original_.structure().jacobian.size()) =
      constant_jacobian_ ? *constant_jacobian_ : original_.jacobian(original_part(x));
  for (int k = 0; k < length(sides_); ++k) values.tail(sides_.size())[k] = sides_[k].factor;
  return values;
}

Vector LiftedProblem::hessian(const Vector& x, double objective_weight,
                              const Vector& row_weights) const {
  if (constant_hessian_) return objective_weight * *constant_hessian_;
  return original_.hessian(original_part(x), objective_weight, row_weights.head(original_rows_));
}

}  // namespace orcon::mpoc
