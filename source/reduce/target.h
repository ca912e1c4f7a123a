#pragma once

#include "model/simulation/full_model.h"

namespace orcon::reduce {

/// What the controls are to produce: desired values minus the free response. Its matrices have a
/// column for each sample.
struct ProjectedTarget {
  TimeSamples samples;
  /// For a desired state: each basis vector's observed product with the target.
  Matrix loads;
  /// The integral of that target's square, and its square at the end time.
  double integral = 0;
  double last_square = 0;
  /// A row for each sensor, if any is tracked.
  Matrix sensors;
};

/// Projects the target on a growing basis. It refers to the model.
class Target {
 public:
  /// If it `may_keep` the whole target and that is small, only the first use costs a simulation.
  Target(FullModel& model, TimeSamples samples, bool may_keep);

  [[nodiscard]] bool grows_cheaply() const { return keeps_ || !model_.scenario().desired_state; }
  [[nodiscard]] const TimeSamples& samples() const { return projected_.samples; }

  /// The basis must begin with that of the last call. All ranks call it together.
  const ProjectedTarget& projected_on(const Eigen::Ref<const Matrix>& basis);

 private:
  /// Unless it keeps the target, it returns this rank's share of the loads for these vectors.
  Matrix simulate(const Eigen::Ref<const Matrix>& vectors);

  FullModel& model_;
  ProjectedTarget projected_;
  bool keeps_;
  bool is_simulated_ = false;
  Matrix kept_;
};

}  // namespace orcon::reduce
