#pragma once

#include <optional>
#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// A growing basis of temperatures, with the stiffness matrix on it. It is orthonormal for the mass
/// matrix, apart from what is appended as it is. All ranks call each function together. It refers
/// to the model.
class Subspace {
 public:
  explicit Subspace(const FiniteElementModel& model)
      : model_(&model), vectors_(length(model.points), 0) {}

  [[nodiscard]] int size() const { return static_cast<int>(vectors_.cols()); }
  /// At this rank's vertices.
  [[nodiscard]] const Matrix& vectors() const { return vectors_; }
  [[nodiscard]] const Matrix& stiffness() const { return stiffness_; }

  void append(const Vector& vector);
  /// Before any other vector.
  void add_lift(const Vector& lift);
  /// Adds what is new in the vector, and tells whether that is more than this share of it.
  bool extend(Vector vector, double least_share);
  /// Brings the projection of a matrix up to date, after one vector was added.
  void border(Matrix& projected, const DistributedMatrix& full) const;
  /// Galerkin's solution of A x = b, given the projection of A. Nothing unless that is definite.
  [[nodiscard]] std::optional<Vector> solve(Matrix projected, const Vector& b) const;

 private:
  [[nodiscard]] Matrix products_with(const Vector& vector) const;

  const FiniteElementModel* model_;
  Matrix vectors_;
  Matrix stiffness_;
  int lifts_ = 0;
};

}  // namespace orcon::model
