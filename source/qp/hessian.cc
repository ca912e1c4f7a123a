#include "qp/hessian.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "qp/bordered_kkt.h"

namespace orcon::qp {

Matrix Hessian::extended(const Matrix& x) const {
  if (reading_stages.empty()) return x;
  Matrix all(x.rows() + length(reading_stages), x.cols());
  all << x, read(x);
  return all;
}

Matrix Hessian::pulled_back(const Matrix& forces) const {
  const int variables = length(diagonal());
  const auto on_readings = forces.bottomRows(forces.rows() - variables);
  if (on_readings.isZero(0)) return forces.topRows(variables);
  return forces.topRows(variables) + push(on_readings);
}

std::optional<RowMatrix> Hessian::reading_rows(const std::vector<int>& wanted,
                                               Budget& budget) const {
  // Half of them lie in a reading's future, and are zero.
  constexpr double most_entries = 1e7;
  // In a row of length 1.
  constexpr double least_entry = 1e-13;
  constexpr int block_size = 64;
  const std::vector<int> sorted = united(wanted, {});
  const int count = length(diagonal());
  if (1.0 * count * length(sorted) > most_entries) return std::nullopt;
  Triplets entries;
  for (int first = 0; first < length(sorted); first += block_size) {
    Matrix weights =
        Matrix::Zero(length(reading_stages), std::min(block_size, length(sorted) - first));
    for (int k = 0; k < weights.cols(); ++k) weights(sorted[first + k], k) = 1;
    const Matrix block = push(weights);
    for (int k = 0; k < block.cols(); ++k) {
      for (int variable = 0; variable < count; ++variable) {
        if (std::abs(block(variable, k)) > least_entry)
          entries.emplace_back(sorted[first + k], variable, block(variable, k));
      }
    }
  }
  budget.spend(200.0 * count * length(sorted));
  return row_matrix(length(reading_stages), count, entries);
}

int Hessian::first_reading(int stage) const {
  return static_cast<int>(std::lower_bound(reading_stages.begin(), reading_stages.end(), stage) -
                          reading_stages.begin());
}

std::unique_ptr<Kkt> factorize_weighted(const Hessian& hessian, const SparseMatrix& ridge,
                                        const RowMatrix& rows, const Vector& weights,
                                        const RowMatrix& fixed, double least_curvature) {
  std::vector<int> long_rows;
  std::vector<int> others;
  for (int row = 0; row < length(weights); ++row) {
    if (weights[row] > 0)
      (hessian.extent_of(rows, row) == Hessian::Extent::horizon ? long_rows : others)
          .push_back(row);
  }
  const SparseMatrix near = rows_of(rows, others);
  const Vector near_weights = weights(others);
  SparseMatrix added = ridge;
  added.conservativeResize(rows.cols(), rows.cols());
  added += SparseMatrix(near.transpose() * near_weights.asDiagonal()) * near;
  std::unique_ptr<Kkt> kkt = hessian.factorize(added, fixed, least_curvature);
  if (long_rows.empty()) return kkt;
  return with_springs(std::move(kkt), hessian.pulled_back(rows_of(rows, long_rows).transpose()),
                      weights(long_rows));
}

}  // namespace orcon::qp
