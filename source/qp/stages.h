#pragma once

#include "qp/dynamics.h"
#include "qp/hessian.h"

namespace orcon::qp {

/// A quadratic cost of the controls of some stages: that of the steps to them, and s' end_cost s /
/// 2 for the last stage's s = (z, w). The state is zero before them, and no step leads to the first
/// stage of the horizon.
struct Stages {
  int count = 0;
  std::shared_ptr<const Dynamics> dynamics;
  Matrix end_cost;
  /// The place of stage 0 in the horizon.
  int first = 0;
  /// As in Hessian. A reading is its column's product with the u of the step to its stage.
  Matrix readings = {};
  std::vector<int> reading_stages = {};
  double linear_scale = 0;

  [[nodiscard]] int modes() const { return dynamics->states(); }
  [[nodiscard]] int controls() const { return dynamics->controls(); }
  /// The number of the step to a stage, or -1.
  [[nodiscard]] int step_to(int stage) const { return first + stage - 1; }
  [[nodiscard]] const Dynamics::Step& step(int stage) const {
    return dynamics->step(step_to(stage));
  }

  /// For each column, the s of a stage from the u of the step to it.
  [[nodiscard]] Matrix after_step(int stage, const lapack::In& u) const;
  /// The transpose of that: linear functions of s, as functions of u.
  [[nodiscard]] Matrix before_step(int stage, const lapack::In& s) const;

  /// Calls `visit(stage, u)` in time order. Each variable up to that stage has a column in u.
  void for_each_response(const std::function<void(int, const lapack::In&)>& visit) const;
  /// For controls that are ordered by stage: the u of the step to each stage as a column, and one
  /// more whose head is the last s.
  [[nodiscard]] Matrix trajectory(const Vector& x) const;
  /// The transpose of that.
  [[nodiscard]] Vector pulled_back(Matrix forces) const;
  /// The Hessian's product with the controls.
  [[nodiscard]] Vector times(const Vector& x) const;
  [[nodiscard]] Vector diagonal() const;
  [[nodiscard]] Matrix dense() const;
  [[nodiscard]] Vector read(const Vector& x) const;
  /// With a row for each reading.
  [[nodiscard]] Matrix dense_readings() const;
  /// The length that each of those rows would have at the last stage of the horizon.
  [[nodiscard]] Vector reading_lengths() const;
  /// With about the identity as its Hessian.
  [[nodiscard]] Stages identity() const;
  /// Some of the stages, with the controls of all others at zero.
  [[nodiscard]] Stages part(int first_stage, int part_count) const;
};

/// Carries a quadratic cost back in time. It refers to the stages.
class CostToGo {
 public:
  /// `end` is a form in the last s.
  CostToGo(const Stages& stages, const Matrix& end);

  /// The Riccati step. It turns the form's leading block, which is in the s of this stage, into a
  /// form in the u of the step to it, and adds that step's cost. Where no step leads to the stage,
  /// only the part in its own controls is left.
  void step_back(int stage, const Matrix& step_cost);
  void step_back(int stage) {
    step_back(stage, stages_.dynamics->step(std::max(stages_.step_to(stage), 0)).cost);
  }

  Matrix form;

 private:
  const Stages& stages_;
  Matrix mixed_;
  Matrix controls_;
};

/// Factorises by a Riccati recursion, in a time that is linear in the stages.
[[nodiscard]] std::shared_ptr<const Hessian> staged_hessian(Stages stages);

/// The staged or the dense form, whichever is cheaper to factorise.
[[nodiscard]] std::shared_ptr<const Hessian> cheaper_hessian(Stages stages);

}  // namespace orcon::qp
