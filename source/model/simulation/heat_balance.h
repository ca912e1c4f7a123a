#pragma once

#include "model/fem/finite_element_model.h"
#include "model/time/time_samples.h"

namespace orcon::model {

/// Heat over the whole horizon. The first two add up to the last two.
struct HeatBalance {
  double from_controls = 0;
  double from_sources = 0;
  double stored = 0;
  /// Through the fixed and the convective boundaries.
  double lost = 0;
};

/// Sums up a trajectory in substeps. It refers to its arguments, and all ranks use it together.
class HeatLedger {
 public:
  HeatLedger(const FiniteElementModel& model, const TimeSamples& samples);

  /// Takes each sample after the first.
  void add(int sample, const Vector& state, const Vector& controls);
  [[nodiscard]] HeatBalance balance(const Vector& last_state) const;

 private:
  const FiniteElementModel& model_;
  const TimeSamples& samples_;
  /// Integrals over time.
  Vector state_;
  Vector controls_;
  Vector inflow_;
  Vector ambient_;
};

}  // namespace orcon::model
