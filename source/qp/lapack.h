#pragma once

#include "core/algebra.h"

/// Dense kernels from BLAS and LAPACK, which use the vector units of the machine that they run on.
namespace orcon::qp::lapack {

using In = Eigen::Ref<const Matrix>;
using Out = Eigen::Ref<Matrix>;

/// Which factor of a product is transposed.
enum class Transposed { none, left, right };

/// result <- factor a b + kept result
void multiply(Out result, const In& a, const In& b, Transposed transposed = Transposed::none,
              double factor = 1, double kept = 0);
[[nodiscard]] Matrix product(const In& a, const In& b, Transposed transposed = Transposed::none);
/// matrix <- matrix + factor x x'
void add_outer_product(Out matrix, const Eigen::Ref<const Vector>& x, double factor);

/// Overwrites the lower triangle with its Cholesky factor; false unless it is positive definite.
[[nodiscard]] bool cholesky(Out matrix);
/// right <- (lower lower')^-1 right
void cholesky_solve(const In& lower, Out right);

/// right <- matrix^-1 right, with row pivoting. It overwrites the matrix.
void solve(Out matrix, Out right);

/// Overwrites a symmetric matrix with its eigenvectors, and returns the eigenvalues, ascending.
[[nodiscard]] Vector diagonalize(Out matrix);

}  // namespace orcon::qp::lapack
