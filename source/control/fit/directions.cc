#include "control/fit/directions.h"

#include <Eigen/Eigenvalues>

namespace orcon::control {
namespace {

/// A smaller singular value of the scaled slopes may be their own error, which is about 1e-5.
constexpr double least_singular_value = 1e-4;
/// The same error turns a direction by far less than this.
constexpr double least_blind_share = 0.01;

}  // namespace

Directions::Directions(const Matrix& curvature)
    : lengths_((curvature.diagonal().array() > 0).select(curvature.diagonal().cwiseSqrt(), 1)) {
  if (curvature.size() == 0) return;
  const Vector scales = lengths_.cwiseInverse();
  const Eigen::SelfAdjointEigenSolver<Matrix> modes(scales.asDiagonal() * curvature *
                                                    scales.asDiagonal());
  const Vector& squares = modes.eigenvalues();
  const long count = (squares.array() > least_singular_value * least_singular_value).count();
  blind_ = modes.eigenvectors().leftCols(squares.size() - count);
  determined_ = scales.asDiagonal() * modes.eigenvectors().rightCols(count) *
                squares.tail(count).cwiseSqrt().cwiseInverse().asDiagonal();
}

bool Directions::is_free(int unknown) const {
  return blind_.row(unknown).norm() > least_blind_share;
}

bool Directions::are_tied(int unknown, int other) const {
  return is_free(unknown) && is_free(other) &&
         std::abs(blind_.row(unknown).dot(blind_.row(other))) >
             least_blind_share * least_blind_share;
}

Matrix Directions::definite(const Matrix& curvature) const {
  const Matrix unscaled = lengths_.asDiagonal() * blind_;
  return curvature + unscaled * unscaled.transpose();
}

}  // namespace orcon::control
