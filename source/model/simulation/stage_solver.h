#pragma once

#include <Eigen/SparseCholesky>
#include <memory>

#include "model/simulation/balance.h"

namespace orcon::model {

/// Solves the linearisation of an implicit stage, stored - step inflow = history, by generalised
/// conjugate residuals. The preconditioner is a Cholesky factor or multigrid for the symmetric
/// part of the mesh, and then an LU factor for the nodes. It is kept while it serves. All ranks
/// call each function together. It refers to the balance.
class StageSolver {
 public:
  /// It changes the entries where `is_free` is 1, which the equation must govern.
  StageSolver(const Balance& balance, Vector is_free);

  /// The weights that make a residual's rows comparable, as shares of the size of their quantity.
  [[nodiscard]] Vector weights_for(const Vector& state, const Vector& residual, double step) const;
  [[nodiscard]] double norm(const Vector& rows, const Vector& weights) const;
  /// The largest magnitude of each quantity.
  [[nodiscard]] Vector sizes(const Vector& state) const;

  /// The change of the free entries that changes their rows by `target`, up to this share of its
  /// weighted norm.
  [[nodiscard]] Vector solve(const Vector& target, const Vector& weights, double step,
                             double tolerance);
  /// Sets a state's heat flows from what the rows of the equation lack.
  void read_meters(const Vector& lack, Vector& state) const;

 private:
  [[nodiscard]] Vector times(const Vector& change, double step) const;
  void renew(double step);
  void renew_mesh(double step);
  void renew_nodes(double step);
  [[nodiscard]] Vector precondition(const Vector& residual, double step) const;

  const Balance& balance_;
  const VaryingEquation& equation_;
  const FiniteElementModel& space_;
  const StateLayout& layout_;
  Vector is_free_;
  Vector no_controls_;
  /// Room for an extended change.
  mutable Vector extended_;
  RowMatrix symmetric_;
  /// The step that the preconditioner is for, or 0.
  double step_ = 0;
  Vector diagonal_;
  std::optional<Eigen::SimplicialLDLT<SparseMatrix>> factor_;
  std::shared_ptr<const SparseOperator> matrix_;
  SparseOperator::Solver multigrid_;
  struct NodeFactor;
  std::shared_ptr<NodeFactor> node_factor_;
};

}  // namespace orcon::model
