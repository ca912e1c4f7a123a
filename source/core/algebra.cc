#include "core/algebra.h"

#include <algorithm>
#include <cmath>

namespace orcon {

std::vector<int> united(std::vector<int> sides, const std::vector<int>& more) {
  sides.insert(sides.end(), more.begin(), more.end());
  std::sort(sides.begin(), sides.end());
  sides.erase(std::unique(sides.begin(), sides.end()), sides.end());
  return sides;
}

Matrix resampled(const Matrix& values, int steps) {
  const long old_steps = values.cols() - 1;
  Matrix result(values.rows(), steps + 1);
  for (long k = 0; k <= steps; ++k) {
    const long left = std::min(k * old_steps / steps, old_steps - 1);
    const double share = static_cast<double>(k * old_steps - left * steps) / steps;
    result.col(k) = (1 - share) * values.col(left) + share * values.col(left + 1);
  }
  return result;
}

std::vector<int> ascending_order(const std::vector<double>& values) {
  std::vector<std::pair<double, int>> ranking;
  ranking.reserve(values.size());
  for (const double value : values) ranking.emplace_back(value, length(ranking));
  std::sort(ranking.begin(), ranking.end());
  std::vector<int> order;
  order.reserve(ranking.size());
  for (const auto& entry : ranking) order.push_back(entry.second);
  return order;
}

void restrict_variable(Bounds& bounds, int variable, double coefficient, double constant,
                       bool is_equality) {
  const double limit = -constant / coefficient + 0.0;
  double& lower = bounds.lower[variable];
  double& upper = bounds.upper[variable];
  if (is_equality || coefficient < 0) lower = std::max(lower, limit);
  if (is_equality || coefficient > 0) upper = std::min(upper, limit);
  // 3 x >= 0.3 and x <= 0.1 differ by rounding alone.
  if (lower > upper && lower - upper <= number_rounding * std::abs(limit)) lower = upper;
}

RowMatrix row_matrix(int rows, int columns, const Triplets& entries) {
  RowMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

RowMatrix rows_of(const RowMatrix& matrix, const std::vector<int>& rows) {
  RowMatrix chosen(length(rows), matrix.cols());
  chosen.reserve(length(rows));
  for (int k = 0; k < length(rows); ++k) {
    chosen.startVec(k);
    for (RowMatrix::InnerIterator it(matrix, rows[k]); it; ++it)
      chosen.insertBack(k, it.index()) = it.value();
  }
  chosen.finalize();
  return chosen;
}

RowMatrix jacobian_matrix(const Problem& problem, const Vector& x) {
  const Structure& structure = problem.structure();
  const Vector values = problem.jacobian(x);
  Triplets entries;
  entries.reserve(structure.jacobian.size());
  for (int k = 0; k < length(values); ++k) {
    const auto [row, column] = structure.jacobian[k];
    if (values[k] != 0) entries.emplace_back(row, column, values[k]);
  }
  return row_matrix(structure.row_count(), structure.variable_count(), entries);
}

SparseMatrix hessian_matrix(const Problem& problem, const Vector& x, const Vector& row_weights,
                            double objective_weight) {
  const Structure& structure = problem.structure();
  const Vector values = problem.hessian(x, objective_weight, row_weights);
  Triplets entries;
  entries.reserve(2 * structure.hessian.size());
  for (int k = 0; k < length(values); ++k) {
    const auto [row, column] = structure.hessian[k];
    entries.emplace_back(row, column, values[k]);
    if (row != column) entries.emplace_back(column, row, values[k]);
  }
  return row_matrix(structure.variable_count(), structure.variable_count(), entries);
}

SparseMatrix scaled_identity(int size, double factor) {
  SparseMatrix matrix(size, size);
  matrix.setIdentity();
  return factor * matrix;
}

}  // namespace orcon
