#include "qp/hessian.h"

#include <algorithm>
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
