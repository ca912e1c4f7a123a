#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "heat/fem/zone_data.h"
#include "heat/mesh/mesh.h"
#include "parallel/mpi_team.h"

class Epetra_CrsMatrix;

namespace orcon {

/// A Trilinos matrix. The vectors that it acts on hold the values at a rank's own vertices.
struct DistributedMatrix {
  std::shared_ptr<const Epetra_CrsMatrix> entries;

  [[nodiscard]] Vector operator*(const Vector& x) const;
};

/// A boundary's share of the right-hand side: `weights` times its temperature at `points`. On a
/// fixed boundary the weights merely pick the vertices.
struct BoundaryData {
  const Boundary* boundary = nullptr;
  std::vector<Point> points;
  SparseMatrix weights;
};

/// A rank's own cells, for output.
struct MeshPiece {
  int dimension = 2;
  std::vector<Point> points;
  /// Their zones are the numbers that ParaView shows.
  Elements cells;
  /// Fetches the values at `points`. All ranks call it together.
  std::function<Vector(const Vector&)> values_at_points;
};

/// The heat equation in space: mass y' + stiffness y = loads w + data, off the fixed vertices.
/// It refers to the settings.
struct FiniteElementModel {
  MpiTeam team;
  long vertex_count = 0;
  long cell_count = 0;
  /// This rank's own vertices.
  std::vector<Point> points;

  /// With the heat capacity.
  DistributedMatrix mass;
  /// With the conductivity and the convective boundaries.
  DistributedMatrix stiffness;
  DistributedMatrix observed_mass;
  /// Only if there is a source.
  DistributedMatrix plain_mass;
  /// One column for each control.
  Matrix loads;
  /// 0 at the fixed vertices and 1 elsewhere.
  Vector is_free;
  std::vector<BoundaryData> boundaries;
  MeshPiece piece;
};

/// Continuous elements of degree 1 on a distributed mesh.
[[nodiscard]] FiniteElementModel discretize(const Mesh& mesh, const HeatSettings& settings,
                                            const ZoneData& zones, const MpiTeam& team);

}  // namespace orcon
