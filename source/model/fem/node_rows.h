#pragma once

#include <utility>

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// Sums what the terms bring to the nodes into a model whose mesh is assembled. All ranks make the
/// same calls. It refers to its arguments.
class NodeRows {
 public:
  NodeRows(const Scenario& scenario, FiniteElementModel& model)
      : scenario_(scenario), model_(model), layout_(model.layout) {}

  [[nodiscard]] const Scenario& scenario() const { return scenario_; }

  void set_start(int node, double temperature);
  void add_storage(int node, double capacity) { capacities_.emplace_back(node, node, capacity); }
  /// The node loses the conductance times the temperature of `other`, which may be itself.
  void add_outflow(int node, int other, double conductance) {
    conductances_.emplace_back(node, other, conductance);
  }
  /// It gains the weight times a formula in the time, which must last until the end.
  void add_data(DataTerm::Kind kind, const Field& field, int node, double weight);
  void add_drive(int control, int node, double gain);
  /// Each node gains its weight times the term's function. `temperature` is that of the first.
  void add_varying(VaryingTerm term, const std::vector<std::pair<int, double>>& weights);

  void finish();

 private:
  /// With one column on the rank that has the nodes, and none on the others.
  [[nodiscard]] SparseMatrix column_of(const std::vector<std::pair<int, double>>& weights) const;

  const Scenario& scenario_;
  FiniteElementModel& model_;
  const StateLayout& layout_;
  Triplets capacities_;
  Triplets conductances_;
  struct Data {
    DataTerm::Kind kind;
    const Field* field;
    std::vector<std::pair<int, double>> weights;
  };
  std::vector<Data> data_;
};

}  // namespace orcon::model
