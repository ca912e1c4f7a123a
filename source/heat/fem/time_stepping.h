#pragma once

#include "heat/fem/linear_solver.h"

namespace orcon {

/// The state that controls produce from rest, node by node, by the Crank-Nicolson scheme.
/// The solver's shift is 2 / step. It refers to all its arguments.
class ControlledResponse {
 public:
  ControlledResponse(const FiniteElementModel& model, const ShiftedSolver& solver,
                     const Matrix& controls);

  void advance();
  [[nodiscard]] const Vector& state() const { return state_; }

 private:
  const FiniteElementModel& model_;
  const ShiftedSolver& solver_;
  const Matrix& controls_;
  int node_ = 0;
  Vector state_;
  Vector last_change_;
};

/// The state that the initial state, the source and the boundaries produce without controls.
/// The first two steps are four implicit Euler half-steps, which damp a rough start (Rannacher).
class FreeResponse {
 public:
  /// `solver` is called only if the response is not zero.
  FreeResponse(const FiniteElementModel& model, std::function<const ShiftedSolver&()> solver,
               const HeatSettings& settings);

  void advance();
  [[nodiscard]] const Vector& state() const { return state_; }

 private:
  struct Data {
    Vector load;
    Vector fixed_values;
  };

  [[nodiscard]] Data data_at(double time) const;
  void step_to(double time, bool damped);

  const FiniteElementModel& model_;
  std::function<const ShiftedSolver&()> solver_;
  const HeatSettings& settings_;
  bool is_zero_ = true;
  int node_ = 0;
  Data data_;
  Vector state_;
  Vector last_change_;
};

/// Integrates the square of a piecewise linear state over time and the observed region, and adds
/// its square at the end time with the final weight.
class ObservedNorm {
 public:
  ObservedNorm(const FiniteElementModel& model, const HeatSettings& settings)
      : model_(model), settings_(settings) {}

  /// Takes the next node's state, and returns the observed mass matrix times it.
  const Vector& add(const Vector& state);
  [[nodiscard]] double squared() const;

 private:
  const FiniteElementModel& model_;
  const HeatSettings& settings_;
  bool started_ = false;
  Vector weighted_;
  double last_square_ = 0;
  double integral_ = 0;
};

}  // namespace orcon
