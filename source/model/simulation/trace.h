#pragma once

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

/// The derivative of the trace's states along a change of the schedule, each solved to this
/// tolerance. All ranks call it together.
[[nodiscard]] Matrix tangent_states(FullModel& model, const Trace& trace, const Matrix& change,
                                    double tolerance);

}  // namespace orcon::model
