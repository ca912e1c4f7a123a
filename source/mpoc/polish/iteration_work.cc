#include "mpoc/polish/iteration_work.h"

#include <Eigen/SparseCholesky>
#include <cmath>

#include "core/algebra.h"

namespace orcon::mpoc {
namespace {

/// Eigen counts the entries of a factor before it computes them, but does not show the counts.
struct FactorPattern : Eigen::SimplicialLDLT<SparseMatrix> {
  explicit FactorPattern(const SparseMatrix& lower) { analyzePattern(lower); }
  [[nodiscard]] Vector column_lengths() const { return m_nonZerosPerCol.cast<double>(); }
};

}  // namespace

double iteration_work(const Structure& structure) {
  // MUMPS has a high cost for each call and for each column, and then runs at the speed of BLAS.
  constexpr double per_call = 1e6;
  constexpr double per_column = 1e4;
  constexpr double per_entry = 200;
  const int n = structure.variable_count();
  const auto is_limited =
      structure.rows.lower.array().isFinite() || structure.rows.upper.array().isFinite();
  Triplets entries;
  for (const auto& [row, column] : structure.hessian) entries.emplace_back(row, column, 1);
  for (const auto& [row, column] : structure.jacobian) {
    if (is_limited(row)) entries.emplace_back(n + row, column, 1);
  }
  const int size = n + structure.row_count();
  const Vector lengths =
      FactorPattern(SparseMatrix(row_matrix(size, size, entries)) + scaled_identity(size, 1))
          .column_lengths();
  return per_call + per_column * static_cast<double>(n + is_limited.count()) +
         per_entry * (length(entries) + lengths.sum()) + lengths.squaredNorm();
}

}  // namespace orcon::mpoc
