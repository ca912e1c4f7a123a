#pragma once

#include "model/simulation/heat_balance.h"

namespace orcon::model {

/// Heat over the whole horizon.
struct NetworkHeat {
  /// What the node of each of the network's passages gains through it.
  Vector passages;
  /// What each node gains from its source, and what it gives to the mesh.
  Vector sources;
  Vector to_mesh;
};

/// Sums that up as a HeatLedger does. It refers to its arguments, and all ranks use it together.
class NetworkLedger {
 public:
  NetworkLedger(const FiniteElementModel& model, const Scenario& scenario);

  /// Takes each sample, with its weight in an integral over time.
  void add(double weight, double time, const Vector& state, const Vector& controls);
  [[nodiscard]] NetworkHeat heat(const HeatLedger& ledger) const;

 private:
  /// Adds the factor times a formula to a gain.
  void add_part(int gain, double factor, const Expression& formula, Triplets& factors);

  const FiniteElementModel& model_;
  const Scenario& scenario_;
  /// The gains of the passages and then of the sources are these factors times the nodes'
  /// temperatures and then these formulas.
  RowMatrix factors_;
  std::vector<Expression> formulas_;
  std::vector<int> named_sensors_;
  std::vector<double> variables_;
  /// Of this rank's temperatures of the nodes, and of the formulas.
  Vector of_nodes_;
  Vector of_formulas_;
};

}  // namespace orcon::model
