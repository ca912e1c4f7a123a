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

/// Sums up a trajectory. Only in substeps does the balance add up. It refers to its arguments, and
/// all ranks use it together.
class HeatLedger {
 public:
  HeatLedger(const FiniteElementModel& model, const TimeSamples& samples);

  /// Takes each sample.
  void add(int sample, const Vector& state, const Vector& controls);
  [[nodiscard]] HeatBalance balance(const Vector& last_state) const;

  /// For each control, the heat that enters through the faces whose temperature it is.
  [[nodiscard]] Vector through_driven_faces(const Vector& last_state) const;

 private:
  /// What each fixed vertex takes out of the body.
  [[nodiscard]] Vector left_at_fixed(const Vector& last_state) const;

  const FiniteElementModel& model_;
  const TimeSamples& samples_;
  /// Integrals over time.
  Vector state_;
  Vector controls_;
  Vector inflow_;
  Vector ambient_;
  /// For each zone of driven faces, what their own temperature brings to a body at 0.
  Vector from_surroundings_;
};

}  // namespace orcon::model
