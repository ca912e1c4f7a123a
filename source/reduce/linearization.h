#pragma once

#include "model/simulation/trace.h"
#include "model/thermal_model.h"

namespace orcon::reduce {

/// The derivative of a simulation by its schedule, on a basis, and Gauss and Newton's model of its
/// tracking cost. It takes the simulation's own substeps, so on a whole basis it is exact. Each
/// matrix has its blocks side by side, in the u = (z, a, b) of a step, where the controls go from a
/// to b.
struct Linearization {
  /// Gives it to the ranks that hold no part of the mesh.
  void share(const ThermalModel& model);

  TimeSamples samples;
  std::vector<int> followed;
  /// The modes at the end of each piece.
  Matrix maps;
  /// For each step, the second derivative of its cost and the first.
  Matrix costs;
  Matrix slopes;
  /// The same for the cost at the end time, in the modes.
  Matrix final_cost;
  Matrix final_slope;
  /// If the state is periodic: a column as in Cycle.
  Matrix repeats;
  /// The schedule that it is about, with its objective and that at the end time.
  Matrix controls;
  double objective = 0;
  double final_objective = 0;
  /// As in ReducedModel.
  double mode_weight = 0;
};

/// The states that the modes stand for. The first modes equal controls, the next are the given
/// `vectors`, and the last are the heat flows.
[[nodiscard]] Matrix modes_around(const Matrix& vectors, const FullModel& model);

/// The size of each entry of the state, by which its errors count. That of a reaction follows its
/// own largest value, since a dose may differ a thousandfold between the skin and the core. All
/// others are 1. All ranks call it together.
[[nodiscard]] Vector entry_sizes(const FiniteElementModel& space, const Trace& trace);

/// Projects each stage of the trace on those modes, with each row in its entry's size. It leaves
/// out the schedule and its objectives. All ranks call it together.
[[nodiscard]] Linearization project_trace(FullModel& model, const Trace& trace,
                                          const Matrix& modes);

}  // namespace orcon::reduce
