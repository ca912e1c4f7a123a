#include "model/fem/subspace.h"

#include "qp/lapack.h"

namespace orcon::model {

Matrix Subspace::products_with(const Vector& vector) const {
  return model_->team.sum(lapack::product(vectors_, vector, lapack::Transposed::left));
}

void Subspace::append(const Vector& vector) {
  vectors_.conservativeResize(Eigen::NoChange, size() + 1);
  vectors_.rightCols(1) = vector;
  border(stiffness_, model_->stiffness);
}

void Subspace::add_lift(const Vector& lift) {
  append(lift);
  ++lifts_;
}

bool Subspace::extend(Vector vector, double least_share) {
  Vector weighted = model_->mass * vector;
  const double whole = model_->team.sum(vector.dot(weighted));
  for (int pass = 0; pass < 2 && size() > 0; ++pass) {
    Matrix known = products_with(weighted);
    known.topRows(lifts_).setZero();
    lapack::multiply(vector, vectors_, known, lapack::Transposed::none, -1, 1);
    weighted = model_->mass * vector;
  }
  const double rest = model_->team.sum(vector.dot(weighted));
  if (!(rest > least_share * least_share * whole)) return false;
  append(vector / std::sqrt(rest));
  return true;
}

void Subspace::border(Matrix& projected, const DistributedMatrix& full) const {
  const Matrix column = products_with(full * vectors_.rightCols(1));
  projected.conservativeResize(size(), size());
  projected.rightCols(1) = column;
  projected.bottomRows(1) = column.transpose();
}

std::optional<Vector> Subspace::solve(Matrix projected, const Vector& b) const {
  if (size() == 0 || !lapack::cholesky(projected)) return std::nullopt;
  Matrix coordinates = products_with(b);
  lapack::cholesky_solve(projected, coordinates);
  return lapack::product(vectors_, coordinates);
}

}  // namespace orcon::model
