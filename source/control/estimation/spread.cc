#include "control/estimation/spread.h"

#include "qp/lapack.h"

namespace orcon::control {

Matrix widened(const Matrix& spread, const Matrix& errors) {
  Matrix both(spread.rows(), spread.cols() + errors.cols());
  both.leftCols(spread.cols()) = spread;
  both.rightCols(errors.cols()) = errors;
  return both;
}

Matrix compressed(const Matrix& spread, const std::vector<long>& firsts) {
  // Each costs a simulation of a step. Heat forgets so fast that a dozen are seldom reached.
  constexpr long most_beyond_blocks = 16;
  constexpr double least_variance = 1e-8;
  if (spread.cols() == 0) return spread;
  Matrix overlaps = Matrix::Zero(spread.cols(), spread.cols());
  for (int k = 0; k < length(firsts); ++k) {
    const long end = k + 1 < length(firsts) ? firsts[k + 1] : spread.rows();
    const Matrix own =
        lapack::product(spread.middleRows(firsts[k], end - firsts[k]),
                        spread.middleRows(firsts[k], end - firsts[k]), lapack::Transposed::left);
    if (own.trace() > 0) overlaps += own / own.trace();
  }
  const Vector variances = lapack::diagonalize(overlaps);
  const long count = (variances.array() > least_variance).count();
  return spread * overlaps.rightCols(std::min(count, length(firsts) + most_beyond_blocks));
}

Vector take_reading(Matrix& spread, long row, double noise) {
  const Vector reach = spread.row(row);
  const double variance = reach.squaredNorm() + noise * noise;
  Vector gain = spread * reach / variance;
  spread -= gain * reach.transpose() / (1 + noise / std::sqrt(variance));
  return gain;
}

}  // namespace orcon::control
