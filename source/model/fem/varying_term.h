#pragma once

#include <vector>

#include "model/field.h"

namespace orcon::model {

/// What a term brings where no constant matrix can hold it: `weights` times a function that is
/// taken at each of its *sites*.
struct VaryingTerm {
  enum class Kind {
    /// The formula is an inflow, in any variables of a Field.
    flow,
    /// The formula's integral over the temperature is the stored heat.
    storage,
    /// That integral is Kirchhoff's potential, down which the heat flows.
    conduction
  };
  /// Its place in the heat balance.
  enum class Account { internal, source, heater, surroundings };

  /// Calls `visit(row, site, weight)`.
  template <typename Visit>
  void for_each_weight(const Visit& visit) const {
    for (int site = 0; site < weights.cols(); ++site) {
      for (SparseMatrix::InnerIterator weight(weights, site); weight; ++weight)
        visit(static_cast<int>(weight.index()), site, weight.value());
    }
  }

  Kind kind = Kind::flow;
  Expression formula;
  /// The user's formulas in it, which must stay in their ranges.
  std::vector<Field> fields = {};
  Account account = Account::internal;
  /// The heater, or the controls that are the temperature of the surroundings.
  std::vector<int> controls = {};
  /// The numbers of the heat flows that it is a part of.
  std::vector<int> meters = {};
  /// Above 0 if it drives a reaction and not the heat, as in StateLayout.
  int quantity = 0;
  /// The node that loses what it brings to the mesh, or -1.
  int paying_node = -1;
  /// Whether its weights are those of nodes. It then has one site.
  bool is_at_nodes = false;
  /// An earlier term with the same sites, whose formula times `factor` is this one's, or -1.
  int original = -1;
  double factor = 1;

  /// For each site, its vertex and that of `variable::opposite`, as entries of an extended state.
  std::vector<int> vertices = {};
  std::vector<int> opposites = {};
  /// Halfway between the two.
  std::vector<Point> points = {};
  /// With a row for each of this rank's vertices and a column for each site.
  SparseMatrix weights = {};
};

/// Where things are in a rank's *state*. It has a *quantity* at each of the rank's vertices for the
/// temperature and then for each reaction, and after those all heat flows. An *extended* state goes
/// on with the temperatures of the neighbours on other ranks, the controls and the sensors.
struct StateLayout {
  /// On the root, the last `nodes` of them stand for the nodes.
  int vertices = 0;
  int nodes = 0;
  int quantities = 1;
  int heat_flows = 0;
  int controls = 0;
  int sensors = 0;
  /// The number in the whole mesh of the first vertex, and those of the neighbours, ascending.
  long first_dof = 0;
  std::vector<long> neighbours = {};

  [[nodiscard]] int first_node() const { return vertices - nodes; }
  [[nodiscard]] int first_flow() const { return quantities * vertices; }
  [[nodiscard]] int size() const { return first_flow() + heat_flows; }
  [[nodiscard]] int first_control() const { return size() + length(neighbours); }
  [[nodiscard]] int first_sensor() const { return first_control() + controls; }
  [[nodiscard]] int extended_size() const { return first_sensor() + sensors; }
  [[nodiscard]] bool owns(long dof) const {
    return dof >= first_dof && dof < first_dof + first_node();
  }
  /// Of the temperature at a vertex of the whole mesh.
  [[nodiscard]] int entry_of(long dof) const {
    if (owns(dof)) return static_cast<int>(dof - first_dof);
    return size() + static_cast<int>(std::lower_bound(neighbours.begin(), neighbours.end(), dof) -
                                     neighbours.begin());
  }
};

}  // namespace orcon::model
