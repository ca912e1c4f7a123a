#include "qp/farkas.h"

#include <Eigen/QR>
#include <map>

#include "qp/interval_program.h"

namespace orcon::qp {
namespace {

/// A weight below this share of the largest is taken for noise. That can only spoil the sum.
constexpr double least_weight_share = 1e-10;
/// The entries of a dense QR factorisation that takes some milliseconds.
constexpr long most_corrected_entries = 100'000;

/// For rows that reach beyond a stage, whose many terms hardly cancel to rounding. The bounds among
/// the weighted and the enforced rows take up what is left.
bool contradict_within_bounds(const StandardForm& form, const Vector& inequality_weights,
                              const Vector& equality_weights) {
  std::vector<int> weighted;
  for (int row = 0; row < length(form.limits); ++row) {
    if (inequality_weights[row] > 0) weighted.push_back(row);
  }
  if (form.local_among(weighted).size() == weighted.size()) return false;
  const std::vector<int> rows = united(weighted, form.enforced);
  const int count = length(rows);
  IntervalProgram program{form.hessian, form.linear,
                          RowMatrix(count + form.equalities.rows(), form.inequalities.cols()),
                          unbounded(count + length(form.targets))};
  program.rows.topRows(count) = rows_of(form.inequalities, rows);
  program.rows.bottomRows(form.equalities.rows()) = form.equalities;
  program.limits.upper << form.limits(rows), form.targets;
  program.limits.lower.tail(form.targets.size()) = form.targets;
  Vector multipliers = Vector::Zero(program.rows.rows());
  multipliers.head(count) = inequality_weights(rows).cwiseMax(0.0);
  multipliers.tail(equality_weights.size()) = equality_weights;
  return program.is_refuted_by(multipliers);
}

}  // namespace

bool rows_contradict(const StandardForm& form, const Vector& inequality_weights,
                     const Vector& equality_weights) {
  if (contradict_within_bounds(form, inequality_weights, equality_weights)) return true;
  const double least_weight =
      least_weight_share * std::max(max_norm(inequality_weights), max_norm(equality_weights));
  // A column for each weighted row, and a row for each variable in them.
  Triplets entries;
  std::map<int, int> places;
  std::vector<double> limits;
  const auto add = [&](const RowMatrix& rows, const Vector& ends, const Vector& weights) {
    for (int row = 0; row < length(ends); ++row) {
      if (!(std::abs(weights[row]) > least_weight)) continue;
      Eigen::SparseVector<double> own = rows.row(row);
      if (own.nonZeros() > 0 && own.innerIndexPtr()[0] >= length(form.linear))
        own = form.hessian->pulled_back(Vector(own)).col(0).sparseView();
      for (Eigen::SparseVector<double>::InnerIterator it(own); it; ++it) {
        const int place = places.try_emplace(it.index(), length(places)).first->second;
        entries.emplace_back(place, length(limits), weights[row] * it.value());
      }
      limits.push_back(weights[row] * ends[row]);
    }
  };
  add(form.inequalities, form.limits, inequality_weights.cwiseMax(0.0));
  add(form.equalities, form.targets, equality_weights);

  const RowMatrix terms = row_matrix(length(places), length(limits), entries);
  Vector factors = Vector::Ones(length(limits));
  const Vector sizes = (terms.cwiseAbs() * factors).cwiseMax(std::numeric_limits<double>::min());
  const RowMatrix shares = sizes.cwiseInverse().asDiagonal() * terms;
  if (max_norm(shares * factors) > number_rounding && shares.cols() > 1 &&
      shares.size() <= most_corrected_entries) {
    const Matrix others = Matrix(shares).rightCols(shares.cols() - 1);
    factors.tail(others.cols()) -= others.colPivHouseholderQr().solve(shares * factors);
  }
  const Vector sum_terms = to_vector(limits).cwiseProduct(factors);
  return (factors.array() > 0.5).all() && max_norm(shares * factors) <= number_rounding &&
         sum_terms.sum() < -number_rounding * sum_terms.lpNorm<1>();
}

}  // namespace orcon::qp
