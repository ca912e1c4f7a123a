#pragma once

#include <random>

#include "reduce/linearized_model.h"
#include "reduce/snapshot_basis.h"

namespace orcon::reduce {

/// Reduces a body that varies about one simulated schedule after another. Its basis comes from
/// *probes*, which are the full model's responses to random changes of the schedule. All ranks call
/// each function together, and get the same result. It refers to the model.
class Linearizer {
 public:
  /// `tolerance` is the share of a probe by which the model may miss what the objective and the
  /// rules read.
  Linearizer(ThermalModel& model, double tolerance);

  /// Moves to this simulation. A confirmation lasts if the schedule `is_near` the last one. `sizes`
  /// are the usual ones of the controls, or empty while they are unknown.
  void centre_on(const Matrix& controls, const Simulation& simulation, Trace trace,
                 const Vector& sizes, bool is_near);
  /// Holds the model against probes that it has not seen, and grows it until it passes; false if it
  /// stays as it is.
  bool confirm(const Vector& sizes);

  [[nodiscard]] const std::shared_ptr<const LinearizedModel>& model() const { return reduced_; }
  /// By how much that missed the last probe, as `tolerance` counts it.
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] bool is_accurate() const { return error_ <= tolerance_; }
  /// These two are only on the ranks that hold a part of the mesh.
  [[nodiscard]] const Trace& trace() const { return trace_; }
  [[nodiscard]] const Matrix& modes() const { return modes_; }

 private:
  struct Probe {
    Matrix change;
    Matrix states = {};
    /// The columns of the nodes.
    std::vector<int> nodes = {};
  };

  [[nodiscard]] const Trace& projected_trace() const { return is_coarse_ ? coarse_trace_ : trace_; }
  [[nodiscard]] Probe probe(const Vector& sizes, const Trace& trace);
  /// Grows the basis until the model reproduces the probe, or it cannot.
  void learn(const Probe& probe);
  void take_in(const Probe& probe);
  void project();
  [[nodiscard]] double error_in(const Probe& probe) const;

  ThermalModel& model_;
  double tolerance_;
  /// As in SnapshotBasis. It falls whenever it has not been enough.
  double basis_tolerance_;
  double error_ = infinity;
  bool is_confirmed_ = false;
  std::mt19937 random_{1};
  std::optional<SnapshotBasis> basis_;
  /// Whether the model takes the substeps from before the simulation's last halving, at half the
  /// cost. It does so for a nonlinear body, until it fails a confirmation.
  bool is_coarse_;
  Trace trace_;
  Trace coarse_trace_;
  Vector entry_sizes_;
  Matrix modes_;
  /// The schedule with its objectives, and nothing else.
  Linearization centre_;
  /// The centre about which the basis last took in a probe.
  Matrix probed_;
  std::shared_ptr<const LinearizedModel> reduced_;
};

}  // namespace orcon::reduce
