#pragma once

#include "ocp/program/control_program.h"
#include "ocp/separator.h"

namespace orcon::ocp {

/// How far each entry of a schedule may move in one round. With free durations the objective is
/// mostly linear, so that nothing else keeps a plan where its linearisation means something.
class MoveLimits {
 public:
  /// An entry that turns back gets less room, and one that goes on more.
  void note(const Matrix& step);
  /// After a step that was refused, and of which this share was taken.
  void shrink(const Matrix& step, double share);
  /// Takes the sizes of the moves from a new centre, and from the controls' `ranges`.
  void centre_on(const ControlProgram& program, const Separator& separator,
                 const SensorHistory& history, const Vector& ranges);

  [[nodiscard]] Matrix reach() const { return sizes_.asDiagonal() * shares_; }

 private:
  Vector sizes_;
  Matrix shares_;
  Matrix last_;
  int durations_ = 0;
};

}  // namespace orcon::ocp
