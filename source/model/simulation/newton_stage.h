#pragma once

#include "model/simulation/stage_solver.h"

namespace orcon::model {

/// The errors of all stages together stay below what a limit may be passed by, or in a draft only
/// below Time/Tolerance.
enum class Accuracy { exact, draft };

/// Solves implicit stages, stored - step inflow = history, by Newton's method. All ranks call each
/// function together. It refers to the equation.
class NewtonStage {
 public:
  /// `is_free` is as in StageSolver.
  NewtonStage(const VaryingEquation& equation, Vector is_free, Accuracy accuracy = Accuracy::exact)
      : equation_(equation),
        accuracy_(accuracy),
        balance_(equation),
        solver_(balance_, std::move(is_free)) {}
  NewtonStage(const NewtonStage&) = delete;
  NewtonStage& operator=(const NewtonStage&) = delete;

  /// At the last state that was tried.
  [[nodiscard]] const Balance& balance() const { return balance_; }
  [[nodiscard]] const StageSolver& solver() const { return solver_; }
  /// The error of a solution, as a share of each quantity's size.
  [[nodiscard]] double tolerance() const;

  /// Evaluates the balance, and refuses a state at which it is not valid.
  void begin_at(const Vector& state, const Vector& controls, double time);
  /// From the given state; false if that fails.
  [[nodiscard]] bool solve(Vector& state, const Vector& history, double step, double time,
                           const Vector& controls);

  /// The error about the last formula that was out of its range, if there was one.
  [[nodiscard]] InputError fault_or(const InputError& other) const {
    return fault_.empty() ? other : InputError(fault_);
  }
  void forget_fault() { fault_.clear(); }

 private:
  /// Notes the fault unless the balance can be evaluated.
  [[nodiscard]] bool try_state(const Vector& state, const Vector& controls, double time);
  [[nodiscard]] bool note_fault(bool thorough);

  const VaryingEquation& equation_;
  Accuracy accuracy_;
  Balance balance_;
  StageSolver solver_;
  std::string fault_;
};

}  // namespace orcon::model
