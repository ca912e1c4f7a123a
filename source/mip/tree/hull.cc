#include "mip/tree/hull.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>
#include <numeric>
#include <utility>

namespace orcon::mip {
namespace {

bool is_pair(const Disjunction& disjunction) {
  const std::vector<Alternative>& both = disjunction.alternatives;
  return both.size() == 2 && std::all_of(both.begin(), both.end(), [](const Alternative& one) {
           return one.sides.size() == 1 && one.disjunctions.empty();
         });
}

/// The inverse of [2 1; 1 2], applied to each pair of rows.
Matrix pairwise_inverse(const Matrix& values) {
  Matrix result(values.rows(), values.cols());
  for (int k = 0; k < values.rows(); k += 2) {
    result.row(k) = (2 * values.row(k) - values.row(k + 1)) / 3;
    result.row(k + 1) = (2 * values.row(k + 1) - values.row(k)) / 3;
  }
  return result;
}

/// The inverse of the curvature that the penalty takes from the pairs' rows.
Matrix inverse_of_lost_curvature(const Vector& theta) {
  Matrix inverse = Matrix::Zero(theta.size(), theta.size());
  for (int k = 0; k < theta.size(); k += 2) {
    inverse.block<2, 2>(k, k) << 2, 1, 1, 2;
    inverse.block<2, 2>(k, k) /= theta[k];
  }
  return inverse;
}

}  // namespace

std::unique_ptr<HullDual> HullDual::if_strong(DualModel& base, const Logic& logic) {
  constexpr int most_pairs = 400;
  constexpr double least_strength = 0.2;
  if (length(logic.disjunctions) > most_pairs || !base.proximal_rows.empty()) return nullptr;

  std::vector<int> sides;
  std::vector<double> own_limits;
  for (const Disjunction& disjunction : logic.disjunctions) {
    if (!is_pair(disjunction)) continue;
    const int first = disjunction.alternatives[0].sides[0];
    const int second = disjunction.alternatives[1].sides[0];
    const double g = base.diagonal(first);
    const double h = base.diagonal(second);
    if (g == 0 || h == 0) continue;
    // The largest theta if this pair were the only one.
    const double both = base.column(first)[second];
    const double half_trace = (g + h - both) / 3;
    const double determinant = (g * h - both * both) / 3;
    const double largest =
        half_trace + std::sqrt(std::max(half_trace * half_trace - determinant, 0.0));
    sides.insert(sides.end(), {first, second});
    own_limits.insert(own_limits.end(), 2, 1 / largest);
  }
  if (sides.empty()) return nullptr;

  const Vector theta = to_vector(own_limits);
  const Matrix coupling = base.block(sides, sides);
  const Matrix limit = inverse_of_lost_curvature(theta);
  if (Eigen::LLT<Matrix>(limit - least_strength * coupling).info() != Eigen::Success)
    return nullptr;
  const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix> spectrum(coupling, limit,
                                                                  Eigen::EigenvaluesOnly);
  const double strength = 0.999 / spectrum.eigenvalues().maxCoeff();
  return std::make_unique<HullDual>(base, logic, std::move(sides), strength * theta);
}

HullDual::HullDual(DualModel& base, const Logic& logic, std::vector<int> sides, const Vector& theta)
    : base_(base), logic_(logic), sides_(std::move(sides)), theta_(theta) {
  const int count = length(sides_);
  std::vector<int> all(base.size());
  std::iota(all.begin(), all.end(), 0);
  side_columns_ = base.block(all, sides_);
  const Matrix remaining = inverse_of_lost_curvature(theta) - side_columns_(sides_, Eigen::all);
  correction_ = Eigen::LLT<Matrix>(remaining).solve(Matrix::Identity(count, count));

  const Vector pull = correction_ * base.violations(sides_);
  value = base.value - pull.dot(base.violations(sides_)) / 2;
  violations = all_rows(base.violations + side_columns_ * pull, Vector::Zero(count));
  for (int row = base.size(); row < size(); ++row) logic_.enforced.push_back(row);
  // How much nearer to singular the penalty has made the objective.
  errors = base.errors.amplified(1 + max_norm(correction_.diagonal().cwiseProduct(
                                         side_columns_(sides_, Eigen::all).diagonal())));
  allocate_cache();
}

Vector HullDual::all_rows(const Vector& base_rows, const Vector& q) const {
  const Vector p = pairwise_inverse(base_rows(sides_)) + q;
  Vector rows(base_rows.size() + 2 * p.size());
  rows << base_rows, -p, base_rows(sides_) - p;
  return rows;
}

void HullDual::compute_column(int row) {
  const int count = length(sides_);
  Vector force_on_q = Vector::Zero(count);
  Vector response;
  if (row < base_.size()) {
    response = base_.column(row);
  } else {
    const int side = (row - base_.size()) % count;
    const int partner = side ^ 1;
    const double own_share = row < base_.size() + count ? -2.0 / 3 : 1.0 / 3;
    response = own_share * side_columns_.col(side) + side_columns_.col(partner) / 3;
    force_on_q[side] = -1;
  }
  const Vector pull = correction_ * response(sides_);
  store(row, all_rows(response + side_columns_ * pull,
                      pairwise_inverse(force_on_q).cwiseQuotient(theta_)));
}

}  // namespace orcon::mip
