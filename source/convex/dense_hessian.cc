// The dense form, for short horizons.

#include <cmath>
#include <utility>

#include "convex/lapack.h"
#include "convex/null_space.h"

namespace orcon {
namespace {

class DenseKkt final : public NullSpaceKkt {
 public:
  DenseKkt(const Hessian& hessian, const Matrix& matrix, const SparseMatrix& added,
           const RowMatrix& fixed, int stage_width, double least_curvature)
      : NullSpaceKkt(hessian, added, fixed, stage_width, least_curvature) {
    factor_ = on_null_space(matrix, added);
    bool definite = lapack::cholesky(factor_);
    for (int k = 0; k < factor_.rows() && definite; ++k)
      definite = factor_(k, k) * factor_(k, k) > least_pivot(k);
    if (!definite) {
      factor_ = on_null_space(matrix, added);
      cholesky_with_flats(factor_, 0);
    }
    const auto size = static_cast<double>(factor_.rows());
    factor_work = size * size * (size / (definite ? 30 : 4) + 4) + 300.0 * length(diagonal);
    response_work = size * size / 2 + 10.0 * length(diagonal);
  }

  [[nodiscard]] Matrix responses(const Matrix& forces) const override {
    Matrix reduced = space_.basis.transpose() * forces;
    lapack::cholesky_solve(factor_, reduced);
    return space_.basis * reduced;
  }

 private:
  [[nodiscard]] Matrix on_null_space(const Matrix& matrix, const SparseMatrix& added) const {
    const SparseMatrix& basis = space_.basis;
    const std::vector<int>& free = space_.free_variables;
    Matrix reduced = basis.nonZeros() == length(free)
                         ? Matrix(matrix(free, free))
                         : Matrix(Matrix(matrix * basis).transpose() * basis);
    reduced += basis.transpose() * (added * basis);
    return reduced;
  }

  Matrix factor_;
};

class DenseHessian final : public Hessian {
 public:
  DenseHessian(Matrix matrix, int stage_width)
      : matrix_(std::move(matrix)), diagonal_(matrix_.diagonal()), stage_width_(stage_width) {}

  [[nodiscard]] Vector times(const Vector& x) const override { return lapack::product(matrix_, x); }
  [[nodiscard]] const Vector& diagonal() const override { return diagonal_; }

  [[nodiscard]] std::unique_ptr<Kkt> factorize(const SparseMatrix& added, const RowMatrix& fixed,
                                               double least_curvature) const override {
    return std::make_unique<DenseKkt>(*this, matrix_, added, fixed, stage_width_, least_curvature);
  }

  [[nodiscard]] std::shared_ptr<const Hessian> part(int first, int count) const override {
    return dense_hessian(matrix_.block(first, first, count, count), stage_width_);
  }

 private:
  Matrix matrix_;
  Vector diagonal_;
  int stage_width_;
};

}  // namespace

std::shared_ptr<const Hessian> dense_hessian(Matrix matrix, int stage_width) {
  return std::make_shared<DenseHessian>(std::move(matrix), stage_width);
}

}  // namespace orcon
