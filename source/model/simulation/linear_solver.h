#pragma once

#include <memory>

#include "model/fem/finite_element_model.h"

namespace orcon {

/// Solves (stiffness + shift mass) x = b off the fixed vertices, where x is 0. A small mesh on one
/// rank gets a Cholesky factor, and any other conjugate gradients with algebraic multigrid. An
/// infinite shift stands for the mass matrix alone.
class ShiftedSolver {
 public:
  ShiftedSolver(const FiniteElementModel& model, double shift);
  ShiftedSolver(const ShiftedSolver&) = delete;
  ShiftedSolver& operator=(const ShiftedSolver&) = delete;
  ~ShiftedSolver();

  [[nodiscard]] bool is_direct() const { return factor_ != nullptr; }
  [[nodiscard]] Vector solve(const Vector& b, const Vector& guess, double relative_tolerance) const;

 private:
  struct System;
  struct Factor;

  const FiniteElementModel& model_;

  /// One of the two.
  std::unique_ptr<System> system_;
  std::unique_ptr<Factor> factor_;
};

}  // namespace orcon
