#include "qp/kkt_dual.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "qp/farkas.h"

namespace orcon::qp {
namespace {

RowMatrix equalities_and_held(const StandardForm& form, const std::vector<int>& held) {
  const int count = length(form.targets);
  RowMatrix rows(count + length(held), form.inequalities.cols());
  rows.reserve(form.equalities.nonZeros() + length(held));
  for (int i = 0; i < rows.rows(); ++i) {
    rows.startVec(i);
    const RowMatrix& source = i < count ? form.equalities : form.inequalities;
    for (RowMatrix::InnerIterator it(source, i < count ? i : held[i - count]); it; ++it) {
      rows.insertBack(i, it.index()) = it.value();
    }
  }
  rows.finalize();
  return rows;
}

/// The width that the enforced simple bounds leave to each variable.
Vector ranges_in(const StandardForm& form) {
  Bounds bounds = unbounded(length(form.linear));
  for (const int row : form.enforced) {
    if (form.bounded_by(row) < 0) continue;
    const RowMatrix::InnerIterator entry(form.inequalities, row);
    restrict_variable(bounds, entry.index(), entry.value(), -form.limits[row], false);
  }
  return (bounds.upper - bounds.lower).cwiseAbs();
}

}  // namespace

KktDual::KktDual(const StandardForm& form, const std::vector<int>& held, Budget& budget)
    : form_(form),
      budget_(budget),
      fixed_rows_(equalities_and_held(form, held)),
      fixed_targets_(fixed_rows_.rows()),
      kkt_(form.hessian->factorize(SparseMatrix(form.linear.size(), form.linear.size()),
                                   fixed_rows_, least_safe_curvature)) {
  budget.spend(kkt_->factor_work + 10 * kkt_->response_work);
  if (!convex()) return;
  fixed_targets_ << form.targets, form.limits(held);
  const Vector& x = free_point_ = kkt_->solve(-form.linear, fixed_targets_).x;
  consistent_ = independent() || max_norm(fixed_rows_ * form.hessian->extended(x) -
                                          fixed_targets_) <= 1e-9 + 1e-13 * max_norm(x);

  const int count = length(form.limits);
  proximal_weight = kkt_->proximal_weight;
  for (int k = 0; k < length(kkt_->flat_variables); ++k) proximal_rows.push_back(count + k);
  violations.resize(count + length(proximal_rows));
  violations << form.violations(x), x(kkt_->flat_variables);
  value = form.objective(x) + proximal_weight * x(kkt_->flat_variables).squaredNorm() / 2;
  proximal_ranges = Vector::Constant(length(proximal_rows), infinity);
  free_size = max_norm(x);
  is_bounded = form.is_bounded;
  allocate_cache();
}

void KktDual::measure_errors() {
  constexpr double sum_rounding = 4 * std::numeric_limits<double>::epsilon();
  constexpr int probes = 4;
  const Vector& x = free_point_;
  errors.value =
      sum_rounding * (std::abs(form_.constant) + form_.linear.cwiseAbs().dot(x.cwiseAbs()) +
                      form_.hessian->diagonal().cwiseAbs().dot(x.cwiseAbs2()));
  errors.free_length = std::sqrt(std::abs(x.dot(form_.hessian->times(x))));
  // Columns of W are not refined, so a refined solve shows their error.
  const int count = length(form_.limits);
  for (int row = 0; row < count; row += count / probes + 1) {
    if (diagonal(row) == 0) continue;
    const Vector force = form_.hessian->pulled_back(form_.inequalities.row(row).transpose());
    const double refined = force.dot(kkt_->solve(force, 0 * fixed_targets_).x);
    errors.relative = std::max(errors.relative, std::abs(refined / diagonal(row) - 1));
  }
  if (!proximal_rows.empty()) proximal_ranges = ranges_in(form_)(kkt_->flat_variables);
}

bool KktDual::equalities_contradict() const {
  const Vector residuals = fixed_rows_ * form_.hessian->extended(free_point_) - fixed_targets_;
  int worst = 0;
  if (residuals.size() == 0 || residuals.cwiseAbs().maxCoeff(&worst) == 0) return false;
  const double sign = std::copysign(1.0, residuals[worst]);
  Vector weights =
      kkt_->solve(-sign * form_.hessian->pulled_back(fixed_rows_.row(worst).transpose()),
                  0 * residuals)
          .multipliers;
  weights[worst] += sign;
  return rows_contradict(form_, Vector::Zero(form_.limits.size()), weights);
}

bool KktDual::is_refuted_by(const Vector& weights) const {
  if (fixed_rows_.rows() > form_.equalities.rows()) return false;
  const bool has_equalities = fixed_rows_.rows() > 0;
  budget_.spend(20.0 * size() + (has_equalities ? 6 * kkt_->response_work : 0));
  return rows_contradict(form_, weights.head(form_.limits.size()),
                         has_equalities ? cancelling_multipliers(weights) : Vector());
}

void KktDual::compute_column(int row) {
  // Neighbouring rows are usually wanted next, and cost little more.
  constexpr int columns_at_once = 8;
  const int first = row - row % columns_at_once;
  const int batch = std::min(columns_at_once, size() - first);
  const int count = length(form_.limits);
  Matrix forces = Matrix::Zero(form_.inequalities.cols(), batch);
  for (int k = 0; k < batch; ++k) {
    if (first + k >= count) {
      forces(kkt_->flat_variables[first + k - count], k) = 1;
    } else {
      forces.col(k) = form_.inequalities.row(first + k).transpose();
    }
  }
  forces = form_.hessian->pulled_back(forces);
  const Vector free_responses = forces.cwiseAbs2().transpose() * kkt_->diagonal.cwiseInverse();
  const Matrix responses = kkt_->responses(forces);
  Matrix columns(size(), batch);
  budget_.spend(batch * (kkt_->response_work + 20.0 * size()));
  columns << form_.inequalities * form_.hessian->extended(responses),
      responses(kkt_->flat_variables, Eigen::all);
  for (int k = 0; k < batch; ++k) {
    // A row that the equalities fix responds with rounding errors alone, whose energy is far
    // smaller than they are.
    const double diagonal = columns(first + k, k);
    const bool is_fixed = diagonal < 1e-14 * free_responses[k] ||
                          (diagonal < 1e-6 * free_responses[k] &&
                           kkt_->energy(responses.col(k)) <= 1e-16 * free_responses[k]);
    if (is_fixed)
      errors.blind_spot = std::max({errors.blind_spot, diagonal, 1e-16 * free_responses[k]});
    store(first + k, is_fixed ? Vector::Zero(size()) : Vector(columns.col(k)));
  }
}

Vector KktDual::force_of(const Vector& multipliers) const {
  return form_.hessian->pulled_back(form_.inequalities.transpose() *
                                    multipliers.head(form_.limits.size()));
}

Kkt::Solution KktDual::primal(const Vector& multipliers, const Vector& centre) const {
  Vector force = -form_.linear - force_of(multipliers);
  force(kkt_->flat_variables) += proximal_weight * centre;
  return kkt_->solve(force, fixed_targets_);
}

Vector KktDual::cancelling_multipliers(const Vector& combination) const {
  return kkt_->solve(-force_of(combination), Vector::Zero(fixed_targets_.size())).multipliers;
}

}  // namespace orcon::qp
