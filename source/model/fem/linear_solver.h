#pragma once

#include <memory>

#include "model/fem/finite_element_model.h"

namespace orcon::model {

[[nodiscard]] bool is_worth_factorizing(const FiniteElementModel& model);

/// Solves (stiffness + shift mass) x = b off the fixed vertices, where x is 0. A small mesh on one
/// rank gets a Cholesky factor, and any other conjugate gradients with algebraic multigrid. An
/// infinite shift stands for the mass matrix alone. Multigrid works on the Schur complement that is
/// left when the nodes are eliminated.
class ShiftedSolver {
 public:
  /// It refers to the model.
  ShiftedSolver(const FiniteElementModel& model, double shift);

  [[nodiscard]] bool is_direct() const { return !matrix_; }
  [[nodiscard]] Vector solve(const Vector& b, double relative_tolerance) const {
    return solve_(b.cwiseProduct(is_free_), relative_tolerance).cwiseProduct(is_free_);
  }
  /// Unless it is direct.
  [[nodiscard]] Vector residual(const Vector& b, const Vector& x) const {
    return (b - *matrix_ * x).cwiseProduct(is_free_);
  }

 private:
  const Vector& is_free_;
  std::shared_ptr<const DistributedMatrix> matrix_;
  SparseOperator::Solver solve_;
};

}  // namespace orcon::model
