#pragma once

#include <memory>

#include "heat/fem/model.h"

namespace orcon {

/// Solves (stiffness + shift mass) x = b off the fixed vertices, where x is 0, by conjugate
/// gradients with one algebraic multigrid preconditioner for all right-hand sides.
class ShiftedSolver {
 public:
  ShiftedSolver(const FiniteElementModel& model, double shift, double relative_tolerance);
  ShiftedSolver(const ShiftedSolver&) = delete;
  ShiftedSolver& operator=(const ShiftedSolver&) = delete;
  ~ShiftedSolver();

  [[nodiscard]] Vector solve(const Vector& b, const Vector& guess) const;

 private:
  struct System;

  const FiniteElementModel& model_;
  double tolerance_;
  std::unique_ptr<System> system_;
};

}  // namespace orcon
