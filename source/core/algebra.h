#pragma once

#include <orcon/problem.h>

#include <Eigen/SparseCore>
#include <vector>
#include "namespaces.h"

namespace orcon {

using Matrix = Eigen::MatrixXd;
using SparseMatrix = Eigen::SparseMatrix<double>;
using RowMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Triplets = std::vector<Eigen::Triplet<double>>;

/// What some tens of operations may have done to a number, as a share of it.
inline constexpr double number_rounding = 1e-14;

/// From this size on a limit stands for none, as it does for Ipopt.
inline constexpr double no_bound = 1e19;

/// The size of a container as the int that indexes it.
template <typename Container>
[[nodiscard]] int length(const Container& container) {
  return static_cast<int>(container.size());
}

/// The largest magnitude, which is 0 for no entries.
[[nodiscard]] inline double max_norm(const Vector& vector) {
  return vector.size() == 0 ? 0 : vector.cwiseAbs().maxCoeff();
}

[[nodiscard]] inline Vector to_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), length(values));
}

[[nodiscard]] inline Bounds unbounded(int size) {
  return {Vector::Constant(size, -infinity), Vector::Constant(size, infinity)};
}

[[nodiscard]] inline Vector clamped(const Vector& x, const Bounds& bounds) {
  return x.cwiseMax(bounds.lower).cwiseMin(bounds.upper);
}

/// Whether a lower limit exceeds its upper one.
[[nodiscard]] inline bool cross(const Bounds& bounds) {
  return (bounds.lower.array() > bounds.upper.array()).any();
}

/// The two lists as one, sorted and without repeats.
[[nodiscard]] std::vector<int> united(std::vector<int> sides, const std::vector<int>& more);

/// Interpolates a piecewise linear function, which has a column for each node, at the ends of so
/// many equal steps.
[[nodiscard]] Matrix resampled(const Matrix& values, int steps);

/// The places of the values, the least first. Equal ones keep their order.
[[nodiscard]] std::vector<int> ascending_order(const std::vector<double>& values);

/// Narrows the bounds by the row coefficient x[variable] + constant <= 0, or = 0. Bounds that cross
/// by rounding alone meet.
void restrict_variable(Bounds& bounds, int variable, double coefficient, double constant,
                       bool is_equality);

[[nodiscard]] RowMatrix row_matrix(int rows, int columns, const Triplets& entries);
[[nodiscard]] RowMatrix rows_of(const RowMatrix& matrix, const std::vector<int>& rows);
[[nodiscard]] RowMatrix jacobian_matrix(const Problem& problem, const Vector& x);

/// Both triangles of the Lagrangian's Hessian.
[[nodiscard]] SparseMatrix hessian_matrix(const Problem& problem, const Vector& x,
                                          const Vector& row_weights, double objective_weight = 1);

[[nodiscard]] SparseMatrix scaled_identity(int size, double factor);

}  // namespace orcon
