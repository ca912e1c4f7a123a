#pragma once

#include <algorithm>

#include <map>
#include "qp/stages.h"
#include "reduce/modes.h"

namespace orcon::reduce {

/// How a reduced model responds to controls on a time grid, and what that costs without a target.
/// Functions of time have a column for each node. The last value of a control that holds has no
/// effect, so a cost ties it to the one before. It refers to the scenario.
class ModalResponse {
 public:
  /// On the first `size` basis vectors and a grid with `steps` steps.
  ModalResponse(const Projection& projection, int size, const Scenario& scenario, int steps,
                Scheme scheme);

  [[nodiscard]] int mode_count() const { return modes.count(); }
  [[nodiscard]] int control_count() const { return stages.controls(); }
  /// The u = (z[k], w[k], w[k+1]) of each step, and one more column whose head is the last z.
  [[nodiscard]] Matrix steps_of(const Matrix& controls) const;
  [[nodiscard]] Matrix response(const Matrix& controls) const {
    return steps_of(controls).topRows(mode_count());
  }
  /// The modes at a share of a step, as a function of its u. The reference lasts.
  [[nodiscard]] const IntervalMap::Map& map_at(int step, double share) const;
  /// The response in the projection's basis, at these positions.
  [[nodiscard]] Matrix coordinates(const Matrix& controls,
                                   const std::vector<double>& positions) const;
  /// Twice the quadratic part of the objective.
  [[nodiscard]] double energy(const Matrix& controls) const;

  TimeGrid time;
  Modes modes;
  Stages stages;

 protected:
  const Scenario& scenario_;

 private:
  Scheme scheme_;
  /// By the step's length and the share.
  mutable std::map<std::pair<double, double>, IntervalMap::Map> maps_;
};

/// The same with the target. The objective is that of `stages`, minus the products of `pull` with
/// their trajectory, plus `constant`. It leaves out prices and penalties.
class ModalModel : public ModalResponse {
 public:
  ModalModel(const Projection& projection, int size, const Scenario& scenario, int steps,
             Scheme scheme);

  /// The objective's gradient at zero controls, negated.
  [[nodiscard]] Matrix descent() const {
    return stages.pulled_back(pull).reshaped(control_count(), time.nodes());
  }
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

  Matrix pull;
  double constant = 0;

 private:
  double end_constant_ = 0;
};

}  // namespace orcon::reduce
