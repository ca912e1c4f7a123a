// The dense form, for short horizons.

#include <cmath>
#include <utility>

#include "qp/lapack.h"
#include "qp/null_space.h"

namespace orcon::qp {
namespace {

class DenseKkt final : public NullSpaceKkt {
 public:
  DenseKkt(const HessianInStages& hessian, const Matrix& matrix, const Matrix& readings,
           const SparseMatrix& added, const RowMatrix& fixed, double least_curvature)
      : NullSpaceKkt(hessian, added, fixed, least_curvature) {
    factor_ = on_null_space(matrix, readings);
    bool definite = lapack::cholesky(factor_);
    for (int k = 0; k < factor_.rows() && definite; ++k)
      definite = factor_(k, k) * factor_(k, k) > least_pivot(k);
    if (!definite) {
      factor_ = on_null_space(matrix, readings);
      cholesky_with_flats(factor_, 0);
    }
    const auto size = static_cast<double>(factor_.rows());
    factor_work = size * size * (size / (definite ? 30 : 4) + 4 + length(reading_weights_) / 5.0) +
                  300.0 * length(diagonal);
    response_work = size * size / 2 + 10.0 * length(diagonal);
  }

  [[nodiscard]] Matrix responses(const Matrix& forces) const override {
    Matrix reduced = space_.basis.transpose() * forces;
    lapack::cholesky_solve(factor_, reduced);
    return space_.basis * reduced;
  }

 private:
  [[nodiscard]] Matrix on_null_space(const Matrix& matrix, const Matrix& readings) const {
    const SparseMatrix& basis = space_.basis;
    const std::vector<int>& free = space_.free_variables;
    Matrix reduced = basis.nonZeros() == length(free)
                         ? Matrix(matrix(free, free))
                         : Matrix(Matrix(matrix * basis).transpose() * basis);
    reduced += basis.transpose() * (added_ * basis);
    if (reading_weights_.size() == 0) return reduced;
    const Matrix weighted = reading_weights_.cwiseSqrt().asDiagonal() * (readings * basis);
    lapack::multiply(reduced, weighted, weighted, lapack::Transposed::left, 1, 1);
    return reduced;
  }

  Matrix factor_;
};

class DenseHessian final : public HessianInStages {
 public:
  DenseHessian(Matrix matrix, int width, Matrix readings)
      : HessianInStages(width),
        matrix_(std::move(matrix)),
        diagonal_(matrix_.diagonal()),
        readings_(std::move(readings)) {
    if (readings_.size() == 0) readings_.resize(0, matrix_.cols());
  }

  [[nodiscard]] Vector times(const Vector& x) const override { return lapack::product(matrix_, x); }
  [[nodiscard]] const Vector& diagonal() const override { return diagonal_; }

  [[nodiscard]] std::shared_ptr<const Hessian> part(int first, int count) const override {
    const int begin = first_reading(first / stage_width());
    const int end = first_reading((first + count) / stage_width());
    std::vector<int> stages(reading_stages.begin() + begin, reading_stages.begin() + end);
    for (int& stage : stages) stage -= first / stage_width();
    return dense_hessian(matrix_.block(first, first, count, count), stage_width(),
                         readings_.block(begin, first, end - begin, count), std::move(stages),
                         linear_scale);
  }

  [[nodiscard]] std::shared_ptr<const Hessian> identity() const override {
    return dense_hessian(Matrix::Identity(matrix_.rows(), matrix_.cols()), stage_width(), readings_,
                         reading_stages);
  }

 private:
  [[nodiscard]] std::unique_ptr<Kkt> factorize_stages(const SparseMatrix& added,
                                                      const RowMatrix& fixed,
                                                      double least_curvature) const override {
    return std::make_unique<DenseKkt>(*this, matrix_, readings_, added, fixed, least_curvature);
  }
  [[nodiscard]] Matrix read(const Matrix& x) const override {
    return lapack::product(readings_, x);
  }
  [[nodiscard]] Matrix push(const Matrix& weights) const override {
    return lapack::product(readings_, weights, lapack::Transposed::left);
  }

  Matrix matrix_;
  Vector diagonal_;
  Matrix readings_;
};

}  // namespace

std::shared_ptr<const Hessian> dense_hessian(Matrix matrix, int stage_width, Matrix readings,
                                             std::vector<int> reading_stages, double linear_scale) {
  const auto hessian =
      std::make_shared<DenseHessian>(std::move(matrix), stage_width, std::move(readings));
  hessian->reading_stages = std::move(reading_stages);
  hessian->linear_scale = linear_scale;
  return hessian;
}

}  // namespace orcon::qp
