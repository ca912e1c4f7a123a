#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <map>
#include "model/fem/distributed_matrix.h"
#include "model/fem/varying_term.h"
#include "model/fem/zone_data.h"
#include "model/mesh/mesh.h"
#include "parallel/mpi_team.h"

namespace orcon::model {

/// A formula's share of the equation: `weights` times its values at `points`.
struct DataTerm {
  enum class Kind {
    /// A source or a flux.
    inflow,
    /// The temperature around a convective boundary.
    ambient,
    /// That of a fixed boundary, whose weights merely pick the vertices.
    fixed
  };
  Kind kind = Kind::inflow;
  Field field;
  /// At most one if the formula is the same everywhere.
  std::vector<Point> points;
  SparseMatrix weights;
};

/// The entries of the state that a sensor reads on this rank, and their shares in its mean.
struct SensorStencil {
  std::vector<int> rows;
  Vector weights;
  /// Where its formula is taken for each of them.
  std::vector<Point> points;
};

/// A zone of fixed or convective faces, to whose temperature controls add.
struct DrivenFaces {
  std::vector<int> controls;
  bool are_fixed = false;
  /// The data term of a convective zone's temperature, or -1.
  int ambient = -1;
  /// For each of this rank's vertices there, its conductance to the surroundings, or 1 if it is
  /// fixed.
  std::map<int, double> weights = {};
  /// This rank's share of the heat that a unit of each of the controls brings to a body at 0.
  std::vector<double> inflows = {};
};

/// A rank's own cells, for output.
struct MeshPiece {
  int dimension = 2;
  std::vector<Point> points;
  /// Their zones are the numbers that ParaView shows.
  Elements cells;
  /// The faces on the outer boundary.
  Elements surface;
  /// Fetches the values at `points`. All ranks call it together.
  std::function<Vector(const Vector&)> values_at_points;
};

/// The heat equation in space. The temperature is v + lifts w for the controls w, where
/// mass v' + stiffness v = drive w + data off the fixed vertices. A body that varies has further
/// terms, and VaryingEquation puts them together.
struct FiniteElementModel {
  MpiTeam team;
  long vertex_count = 0;
  long cell_count = 0;
  /// This rank's own vertices. On the root a point follows for each node, and has no meaning.
  std::vector<Point> points;

  /// With the heat capacity.
  DistributedMatrix mass;
  /// With the conductivity, the contacts, the convective boundaries, the links and the streams.
  DistributedMatrix stiffness;
  DistributedMatrix observed_mass;
  /// 0 at the fixed vertices and 1 elsewhere.
  Vector is_free;
  std::vector<DataTerm> data;
  std::vector<SensorStencil> sensors;
  /// The same ones on all ranks.
  std::vector<DrivenFaces> driven_faces;

  /// One column for each control.
  Matrix drive;
  /// For a unit of each control: the heat flow through its region or boundary, if it heats, and
  /// that into a body at 0, if it adds to the temperature of the surroundings.
  Vector inflow_per_unit;
  Vector ambient_per_unit;
  /// The controls that add to a fixed temperature, and a column for each. It is the control's gain
  /// on the boundary, and the mass matrix times it is zero elsewhere, so that v does not jump. In a
  /// body that varies it is itself zero elsewhere.
  std::vector<int> lifted;
  Matrix lifts;

  /// With the values of the fixed boundaries, where no control adds to them.
  Vector initial_state;
  /// v just after the start, and whether it stays so without controls.
  Vector start;
  bool is_at_rest = false;

  MeshPiece piece;

  StateLayout layout;
  /// These are for a body that varies.
  std::vector<VaryingTerm> varying_terms;
  /// Each vertex's part of the region of each reaction.
  Matrix reaction_volumes;
  /// Each heat flow is its row times what the rows of the equation lack, summed over the ranks.
  RowMatrix meters;
  /// Fetches the temperatures of the layout's neighbours. All ranks call it together.
  std::function<Vector(const Vector&)> at_neighbours;

  /// Completes the start from `initial_state` and the data. All ranks call it together.
  void begin_at(const Scenario& scenario);
  /// Extends each column from the fixed vertices, as `lifts` are. All ranks call it together.
  [[nodiscard]] Matrix lifts_of(Matrix values) const;
  /// The sum of the data terms of a kind. All ranks call it together.
  [[nodiscard]] Vector data_at(DataTerm::Kind kind, double time) const;
  /// A fixed temperature that jumps at the start has not yet reached the vertices beside it.
  [[nodiscard]] Vector shown_at_start(const Vector& state) const {
    return (is_free.array() > 0).select(initial_state, state);
  }
  [[nodiscard]] bool has(DataTerm::Kind kind, bool varying_only) const;
  /// Positive where a vertex is fixed, or the stiffness lets it lose heat to given surroundings.
  /// All ranks call it together.
  [[nodiscard]] Vector open_vertices() const;
};

/// Continuous elements of degree 1 on a distributed mesh, which may be empty, and the network.
/// `sensor_points` has a column for each sensor.
[[nodiscard]] FiniteElementModel discretize(const Mesh& mesh, const Scenario& scenario,
                                            const ZoneData& zones, const Matrix& sensor_points,
                                            const MpiTeam& team);

}  // namespace orcon::model
