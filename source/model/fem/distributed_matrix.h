#pragma once

#include <memory>

#include "model/fem/library.h"
#include "parallel/mpi_team.h"

namespace orcon::model {

/// The vectors that it acts on hold the values at a rank's own vertices, and on the root then those
/// of the nodes. A node may touch whole boundaries, so it stays out of the mesh's own matrix.
struct DistributedMatrix {
  /// These two and `shifted` are called by all ranks together.
  [[nodiscard]] Vector operator*(const Vector& x) const;
  /// The end of the root's vector, on all ranks.
  [[nodiscard]] Vector at_nodes(const Vector& x) const;

  [[nodiscard]] Vector diagonal() const;
  /// As in SparseOperator.
  [[nodiscard]] DistributedMatrix shifted(const DistributedMatrix& mass, double shift,
                                          const Vector& is_free) const;
  [[nodiscard]] Triplets vertex_entries() const {
    return entries ? entries->entries() : Triplets();
  }
  /// The others in this rank's rows and columns, by their places in its vectors.
  [[nodiscard]] Triplets node_entries() const;

  MpiTeam team;
  /// Among the vertices. Null without a mesh.
  std::shared_ptr<const SparseOperator> entries;
  /// From this rank's vertices to the nodes, and the same the other way.
  SparseMatrix to_nodes;
  /// The same on all ranks.
  SparseMatrix among_nodes;
};

}  // namespace orcon::model
