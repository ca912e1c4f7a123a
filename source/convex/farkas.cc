#include "convex/farkas.h"

#include <Eigen/QR>
#include <map>

namespace orcon {
namespace {

/// A weight below this share of the largest is taken for noise. That can only spoil the sum.
constexpr double least_weight_share = 1e-10;
/// The entries of a dense QR factorisation that takes some milliseconds.
constexpr long most_corrected_entries = 100'000;

}  // namespace

bool rows_contradict(const StandardForm& form, const Vector& inequality_weights,
                     const Vector& equality_weights) {
  const double least_weight =
      least_weight_share * std::max(max_norm(inequality_weights), max_norm(equality_weights));
  // A column for each weighted row, and a row for each variable in them.
  Triplets entries;
  std::map<int, int> places;
  std::vector<double> limits;
  const auto add = [&](const RowMatrix& rows, const Vector& ends, const Vector& weights) {
    for (int row = 0; row < length(ends); ++row) {
      if (!(std::abs(weights[row]) > least_weight)) continue;
      for (RowMatrix::InnerIterator it(rows, row); it; ++it) {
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

}  // namespace orcon
