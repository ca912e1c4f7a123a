#pragma once

#include "model/simulation/balance.h"
#include "model/time/time_samples.h"

namespace orcon::model {

/// Heat over the whole horizon. The first two add up to the last two.
struct HeatBalance {
  double from_controls = 0;
  double from_sources = 0;
  double stored = 0;
  /// To given temperatures, through boundaries and links, and with the streams.
  double lost = 0;
};

/// Sums up a trajectory. Only in substeps does the balance add up. It refers to its arguments, and
/// all ranks use it together.
class HeatLedger {
 public:
  HeatLedger(const FiniteElementModel& model, const TimeSamples& samples);

  /// Takes each sample.
  void add(int sample, const Vector& state, const Vector& controls);
  /// The same for a body that varies, beside the above.
  void add_varying(int sample, const Balance& balance, const Vector& stored,
                   const Vector& controls);

  [[nodiscard]] HeatBalance balance(const Vector& last_state) const;

  /// For each control, the heat that it brings, or that enters through the faces whose temperature
  /// it is.
  [[nodiscard]] Vector by_control(const Vector& last_state) const;
  /// For each heater of a body that varies, the heat flow of the largest size that it brings.
  [[nodiscard]] const Vector& peak_powers() const { return peak_powers_; }

  /// What each node gives to the mesh.
  [[nodiscard]] Vector from_nodes() const;
  /// In an integral over time.
  [[nodiscard]] double weight_of(int sample) const;

 private:
  /// The sum over the varying terms of an account, of this rank's values for each.
  [[nodiscard]] double sum_of(VaryingTerm::Account account) const;
  /// What each vertex has gained.
  [[nodiscard]] Vector stored(const Vector& last_state) const;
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
  /// If the body varies: the stored heat at the start and now, and the integrals of the whole
  /// inflow and of each varying term's.
  Vector first_stored_;
  Vector last_stored_;
  Vector gained_;
  Vector of_terms_;
  Vector peak_powers_;
};

}  // namespace orcon::model
