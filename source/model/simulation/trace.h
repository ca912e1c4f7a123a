#pragma once

#include "model/simulation/balance.h"
#include "model/simulation/full_model.h"

namespace orcon::model {

/// All that a simulation of a body that varies has gone through, for its linearisation. Its
/// matrices have a column for each sample, and states are this rank's.
struct Trace {
  /// The bytes that it may take.
  double memory = infinity;
  TimeSamples samples = {};
  Matrix controls = {};
  Matrix states = {};
  /// As in `tracking_errors`.
  Matrix errors = {};
  /// From the desired temperatures, if the objective has those.
  Matrix deviations = {};
};

/// The same course at other samples, by lines between its own. `controls` has a column for each.
[[nodiscard]] Trace at_samples(const Trace& trace, const TimeSamples& samples,
                               const Matrix& controls);

/// Evaluates the balance at a sample after the first, with all its slopes. With free durations the
/// result times their `time_slopes` is what they add to the inflow of that stage; otherwise it is
/// empty. All ranks call it together.
[[nodiscard]] Matrix linearize_at(const Trace& trace, int sample, Balance& balance);

/// Those `time_slopes`.
[[nodiscard]] Matrix time_slopes_at(const Scenario& scenario, const TimeSamples& samples,
                                    int sample);

/// The derivative of the trace's states along a change of the schedule, each solved to this
/// tolerance. All ranks call it together.
[[nodiscard]] Matrix tangent_states(FullModel& model, const Trace& trace, const Matrix& change,
                                    double tolerance);

}  // namespace orcon::model
