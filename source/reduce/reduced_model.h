#pragma once

#include <algorithm>

#include "model/scenario.h"
#include "reduce/cycle.h"

namespace orcon::reduce {

/// How a few modes respond to controls on a time grid, from rest or in a cycle, and what that
/// costs. The objective is that of `costed_stages`, minus the products of `pull` with their
/// trajectory, plus `constant`. It leaves out prices and penalties.
///
/// Functions of time have a column for each node. The last value of a control that holds has no
/// effect, so a cost ties it to the one before.
class ReducedModel {
 public:
  virtual ~ReducedModel() = default;

  /// The modes at a share of a step, for its u = (z[k], w[k], w[k+1]).
  [[nodiscard]] virtual Vector modes_at(int step, double share,
                                        const Eigen::Ref<const Vector>& u) const = 0;
  /// The transpose of that: a linear function of those modes, as one of u.
  [[nodiscard]] virtual Vector in_step(int step, double share, const Vector& weights) const = 0;

  [[nodiscard]] int mode_count() const { return stages.modes(); }
  [[nodiscard]] int control_count() const { return stages.controls(); }
  [[nodiscard]] const Stages& costed_stages() const { return cycle ? cycle->stages : stages; }
  /// The u of each step, and one more column whose head is the last z.
  [[nodiscard]] Matrix steps_of(const Matrix& controls) const;
  [[nodiscard]] Matrix response(const Matrix& controls) const {
    return steps_of(controls).topRows(mode_count());
  }
  /// The response in the basis, at these positions.
  [[nodiscard]] Matrix coordinates(const Matrix& controls,
                                   const std::vector<double>& positions) const;

  /// Twice the quadratic part of the objective.
  [[nodiscard]] double energy(const Matrix& controls) const;
  /// The objective's gradient at zero controls, negated.
  [[nodiscard]] Matrix descent() const;
  [[nodiscard]] double objective(const Matrix& controls) const {
    return energy(controls) / 2 - descent().cwiseProduct(controls).sum() + constant;
  }
  /// Its term at the end time.
  [[nodiscard]] double final_cost(const Matrix& controls) const;
  /// An objective below this is so tiny beside its own terms that it is mostly their rounding.
  [[nodiscard]] double negligible_objective(const Matrix& controls) const {
    return 1e-5 * constant + 1e-7 * energy(controls);
  }
  /// The size that an error of the objective is measured against.
  [[nodiscard]] double error_scale(const Matrix& controls) const {
    return std::max(objective(controls), negligible_objective(controls));
  }

  TimeGrid time;
  /// From rest.
  Stages stages;
  /// If the state is periodic.
  std::optional<Cycle> cycle;
  Matrix pull;
  double constant = 0;
  /// The control that each of the first modes equals at all times.
  std::vector<int> followed;
  /// The modes in the basis.
  Matrix vectors;
  /// The most that the objective's integrand weighs the square of another mode. May be 0.
  double mode_weight = 0;

 protected:
  /// The term at the end time is z' form z / 2, less the last pull, plus this constant.
  void set_final_cost(Matrix form, const Dynamics::Step& last,
                      const std::vector<Control>& controls);
  /// Adds the H1 term of the change at the start to the stages, before a cycle is made of them, and
  /// returns the weight of each control there.
  Vector tie_start(const Scenario& scenario);
  double final_constant_ = 0;

 private:
  Matrix final_form_;
};

/// Turns the last columns of a matrix from (a, b), the controls at both ends of a step, into
/// (w[k], w[k+1]).
[[nodiscard]] Matrix with_held_controls(Matrix matrix, const std::vector<Control>& controls);
/// The same for the rows too.
[[nodiscard]] Matrix form_with_held_controls(const Matrix& form,
                                             const std::vector<Control>& controls);
/// Turns a step's cost from a form in (z, a, b) into one in its u, with the controls' own cost.
[[nodiscard]] Matrix with_control_costs(Matrix cost, const Scenario& scenario, double duration);

/// The controls of `lifted`, and then the others that hold.
[[nodiscard]] std::vector<int> followed_controls(std::vector<int> lifted,
                                                 const std::vector<Control>& controls);

}  // namespace orcon::reduce
