#pragma once

#include <map>

#include "reduce/modes.h"
#include "reduce/reduced_model.h"

namespace orcon::reduce {

/// The reduced model of a body that does not vary, without a target and so without `pull`. It
/// refers to the scenario.
class ModalResponse : public ReducedModel {
 public:
  /// On the first `size` basis vectors and a grid with `steps` steps.
  ModalResponse(const Projection& projection, int size, const Scenario& scenario, int steps,
                Scheme scheme);

  [[nodiscard]] Vector modes_at(int step, double share,
                                const Eigen::Ref<const Vector>& u) const override {
    return map_at(step, share)(u);
  }
  [[nodiscard]] Vector in_step(int step, double share, const Vector& weights) const override;
  /// The reference lasts.
  [[nodiscard]] const IntervalMap::Map& map_at(int step, double share) const;

  Modes modes;

 private:
  const Scenario& scenario_;
  Scheme scheme_;
  /// By the step's length and the share.
  mutable std::map<std::pair<double, double>, IntervalMap::Map> maps_;
};

/// The same with the target.
class ModalModel final : public ModalResponse {
 public:
  ModalModel(const Projection& projection, int size, const Scenario& scenario, int steps,
             Scheme scheme);
};

}  // namespace orcon::reduce
