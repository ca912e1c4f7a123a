#pragma once

#include <map>
#include <utility>
#include <vector>

#include "model/fem/finite_element_model.h"

namespace orcon {

/// Integrals of products of an element's shape functions.
using ElementMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, 8, 8>;

/// Collects all of a model but its matrices and its piece: data, controls, sensors and the start.
/// Elements are given by their vertices in the mesh. It refers to its arguments.
class DataBuilder {
 public:
  /// `rows` has each vertex's place among the model's own points, or -1.
  DataBuilder(const Mesh& mesh, const HeatSettings& settings, const ZoneData& zones,
              const std::vector<int>& rows, FiniteElementModel& model);

  /// With the mass matrix, and the one with the heat capacity.
  void add_cell(int zone, const std::vector<int>& vertices, const ElementMatrix& plain,
                const ElementMatrix& capacity);
  /// `transfer` is that with the transfer coefficient, and is read on a convective boundary alone.
  void add_facet(int zone, const std::vector<int>& vertices, const ElementMatrix& plain,
                 const ElementMatrix& transfer);
  /// From the mass matrix with the control's gain.
  void add_heating(int control, const std::vector<int>& vertices, const ElementMatrix& gain);

  /// Needs the model's matrices. All ranks call it together.
  void finish(const Matrix& sensor_points);

 private:
  /// A data term's weights by own row and mesh vertex.
  using Weights = std::map<std::pair<DataTerm::Kind, const Field*>, Triplets>;

  void add_data(DataTerm::Kind kind, const Field& field, const std::vector<int>& vertices,
                const ElementMatrix& matrix);
  void add_readings(const ZoneData::Zone& zone, const std::vector<int>& vertices,
                    const ElementMatrix& plain);
  void fix_vertices();
  void finish_data();
  void finish_controls();
  void finish_sensors(const Matrix& sensor_points);
  void read_at_point(int sensor, const Eigen::Vector3d& point);
  void finish_lifts();

  const Mesh& mesh_;
  const HeatSettings& settings_;
  const ZoneData& zones_;
  const std::vector<int>& rows_;
  FiniteElementModel& model_;

  Weights weights_;
  /// For each fixed vertex, the last boundary that fixes it and that boundary's zone there.
  std::map<int, std::pair<int, int>> fixed_by_;
  /// For each sensor, the weight of each own row.
  std::vector<std::map<int, double>> readings_;
  /// Only where materials have their own initial states: the heat capacity around each vertex.
  Vector capacities_;
};

}  // namespace orcon
