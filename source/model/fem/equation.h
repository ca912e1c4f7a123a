#pragma once

#include <map>

#include "model/fem/varying_assembly.h"

namespace orcon::model {

/// Sums what the terms bring, element by element, into a model. For a linear heat flow with
/// constant coefficients a term gives the derivatives: by the temperatures, by a formula's values
/// and by a control. For any other it gives a formula to `varying`. Each rank computes the rows of
/// its own vertices in full, so this needs no communication. It refers to its arguments.
class Equation {
 public:
  /// The space must have its couplings.
  Equation(const Mesh& mesh, const Scenario& scenario, FunctionSpace& space,
           FiniteElementModel& model);

  [[nodiscard]] int dimension() const { return mesh_.dimension; }
  [[nodiscard]] const std::vector<Control>& controls() const { return scenario_.controls; }
  [[nodiscard]] const Body& body() const { return scenario_.body; }
  [[nodiscard]] VaryingAssembly& varying() { return varying_; }
  /// The temperature of a convective zone's surroundings, with what its controls add.
  [[nodiscard]] Expression surroundings(const Zone& zone) const;
  /// The number of a formula for `add_data`. All ranks must declare the same ones.
  [[nodiscard]] int declare(DataTerm::Kind kind, const Field& field);

  /// The element stores the matrix times its temperatures.
  void add_storage(const Element& element, const ElementMatrix& capacity);
  /// They begin at `start`. Where materials meet, a vertex takes the mean that keeps their heat.
  void add_start(const Element& element, const Field& capacity, const Field& start);
  /// It loses the matrix times its temperatures.
  void add_outflow(const Element& element, const ElementMatrix& conductance);
  /// It loses the matrix times their excess over those of its partners.
  void add_exchange(const Element& element, const ElementMatrix& conductance);
  /// The same for their excess over a node's, which gains that. Only in a body that does not vary.
  void add_node_exchange(int node, const Element& element, const ElementMatrix& conductance);
  /// The vertices gain the matrix times a formula's values at them.
  void add_data(int number, const std::vector<int>& vertices, const ElementMatrix& matrix);
  /// It gains the matrix times the control's value at each corner.
  void add_drive(int control, const Element& element, const ElementMatrix& gain);

  /// The number of a zone that has drivers, for `add_transfer`. All ranks must declare the same
  /// ones.
  [[nodiscard]] int declare_driven(const Zone& zone, int ambient);
  /// It gains the matrix times what the zone's controls add to the temperature of its surroundings.
  void add_transfer(int number, const Element& element, const ElementMatrix& transfer);
  /// What is no term: fixed temperatures, the observed region and the sensors.
  void add_zone(const Zone& zone, const Element& element);
  /// All ranks call these together: the first after the elements, and the second after the nodes.
  void finish_mesh(const ZoneData& zones);
  void finish(const Matrix& sensor_points);

 private:
  /// A vertex's place among this rank's own, or -1.
  [[nodiscard]] int row_of(int vertex) const {
    const long row = space_.dof_of_vertex[vertex] - space_.first_dof;
    return row >= 0 && row < space_.own_count ? static_cast<int>(row) : -1;
  }
  void add(const std::shared_ptr<SparseOperator>& matrix, const Element& element,
           const ElementMatrix& values, const Dofs& columns) const;
  void fix_vertices(const ZoneData& zones);
  void finish_data();
  void finish_controls();
  void finish_sensors(const Matrix& sensor_points);
  void read_at_point(int sensor, const Eigen::Vector3d& point);
  /// Moves a stencil from the temperatures to the quantity that its sensor reads.
  void point_at_quantity(const Sensor& sensor, SensorStencil& stencil) const;
  void finish_lifts();

  const Mesh& mesh_;
  const Scenario& scenario_;
  FunctionSpace& space_;
  FiniteElementModel& model_;
  VaryingAssembly varying_;
  /// Among the vertices.
  std::shared_ptr<SparseOperator> mass_ = space_.new_matrix();
  std::shared_ptr<SparseOperator> stiffness_ = space_.new_matrix();
  std::shared_ptr<SparseOperator> observed_mass_ = space_.new_matrix();
  /// The stiffness, by own row and node.
  Triplets to_nodes_;
  /// For each data term, by own row and mesh vertex.
  std::vector<Triplets> weights_;
  /// For each fixed vertex, the last boundary that fixes it and that boundary's zone there.
  std::map<int, std::pair<int, const Zone*>> fixed_by_;
  /// For each sensor, the weight of each own row.
  std::vector<std::map<int, double>> readings_;
  /// Only where materials have their own initial states: the heat capacity around each vertex.
  Vector capacities_;
};

}  // namespace orcon::model
