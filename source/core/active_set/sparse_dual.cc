#include "core/active_set/sparse_dual.h"

namespace orcon {
namespace {

RowMatrix equalities_and_held(const StandardForm& form, const std::vector<int>& held) {
  const int count = length(form.targets);
  RowMatrix rows(count + length(held), form.linear.size());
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

}  // namespace

SparseDual::SparseDual(const StandardForm& form, const std::vector<int>& held)
    : form_(form),
      fixed_rows_(equalities_and_held(form, held)),
      fixed_targets_(fixed_rows_.rows()),
      kkt_(form.hessian, fixed_rows_, form.variables_per_stage > 0) {
  if (!convex()) return;
  fixed_targets_ << form.targets, form.limits(held);
  const Vector x = kkt_.solve(-form.linear, fixed_targets_).x;
  consistent_ =
      independent() || max_norm(fixed_rows_ * x - fixed_targets_) <= 1e-9 + 1e-13 * max_norm(x);

  const int count = length(form.limits);
  proximal_weight = SparseKkt::proximal_weight;
  for (int k = 0; k < length(kkt_.flat_variables()); ++k) proximal_rows.push_back(count + k);
  violations = read_rows(x);
  violations.head(count) -= form.limits;
  value = form.objective(x) + proximal_weight * x(kkt_.flat_variables()).squaredNorm() / 2;
  allocate_cache();
}

Vector SparseDual::read_rows(const Vector& x) const {
  Vector values(length(form_.limits) + length(proximal_rows));
  values << form_.inequalities * x, x(kkt_.flat_variables());
  return values;
}

Vector SparseDual::compute_column(int row) {
  const int count = length(form_.limits);
  Vector force = Vector::Zero(form_.linear.size());
  if (row < count) {
    force = form_.inequalities.row(row).transpose();
  } else {
    force[kkt_.flat_variables()[row - count]] = 1;
  }
  const Vector x = kkt_.response(force);
  // A row that the equalities fix responds with rounding errors alone, whose energy is far smaller
  // than they are.
  const double free_response = force.cwiseAbs2().dot(kkt_.diagonal().cwiseInverse());
  if (force.dot(x) < 1e-6 * free_response && kkt_.energy(x) <= 1e-16 * free_response) {
    return Vector::Zero(size());
  }
  return read_rows(x);
}

SparseKkt::Solution SparseDual::primal(const Vector& multipliers, const Vector& centre) const {
  Vector force =
      -form_.linear - form_.inequalities.transpose() * multipliers.head(form_.limits.size());
  force(kkt_.flat_variables()) += proximal_weight * centre;
  return kkt_.solve(force, fixed_targets_);
}

Vector SparseDual::cancelling_multipliers(const Vector& combination) const {
  const Vector force = -(form_.inequalities.transpose() * combination.head(form_.limits.size()));
  return kkt_.solve(force, Vector::Zero(fixed_targets_.size())).multipliers;
}

}  // namespace orcon
