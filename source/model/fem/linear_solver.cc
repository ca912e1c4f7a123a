#include "model/fem/linear_solver.h"

#include <Eigen/SparseCholesky>

namespace orcon::model {

namespace {

using Cholesky = Eigen::SimplicialLDLT<SparseMatrix>;

/// It refers to the matrix.
SparseOperator::Solver multigrid_with_nodes(const DistributedMatrix& matrix) {
  if (matrix.among_nodes.rows() == 0) return matrix.entries->multigrid({});
  const auto of_nodes = std::make_shared<Cholesky>(matrix.among_nodes);
  const auto at_nodes = [&matrix](const Eigen::Ref<const Vector>& x) -> Vector {
    return matrix.team.sum(matrix.to_nodes.transpose() * x);
  };
  const SparseOperator::Solver of_vertices = matrix.entries->multigrid(
      [=, &matrix](const Eigen::Ref<const Vector>& x, Eigen::Ref<Vector> product) {
        const Vector nodes = of_nodes->solve(at_nodes(x));
        product.noalias() -= matrix.to_nodes * nodes;
      });
  return [=, &matrix](const Vector& b, double tolerance) {
    const Vector loads = matrix.at_nodes(b);
    const Vector alone = of_nodes->solve(loads);
    Vector x = of_vertices(b.head(matrix.to_nodes.rows()) - matrix.to_nodes * alone, tolerance);
    const Vector nodes = of_nodes->solve(Vector(loads - at_nodes(x)));
    x.conservativeResize(b.size());
    if (matrix.team.is_root()) x.tail(nodes.size()) = nodes;
    return x;
  };
}

}  // namespace

/// Up to these vertices a factorisation costs no more than a dozen multigrid solves, and a solve
/// with it a tenth of one. Its fill grows much faster in three dimensions.
bool is_worth_factorizing(const FiniteElementModel& model) {
  constexpr long most_in_a_plane = 20'000;
  constexpr long most_in_space = 5'000;
  if (model.piece.dimension <= 1) return true;
  return model.team.size() == 1 &&
         model.vertex_count <= (model.piece.dimension == 3 ? most_in_space : most_in_a_plane);
}

ShiftedSolver::ShiftedSolver(const FiniteElementModel& model, double shift)
    : is_free_(model.is_free),
      matrix_(std::make_shared<DistributedMatrix>(
          model.stiffness.shifted(model.mass, shift, model.is_free))) {
  if (is_worth_factorizing(model)) {
    const int size = length(is_free_);
    Triplets entries = matrix_->vertex_entries();
    for (const auto& entry : matrix_->node_entries()) entries.push_back(entry);
    SparseMatrix lower = row_matrix(size, size, entries);
    lower.prune([](long row, long column, double value) { return column <= row && value != 0; });
    const auto factor = std::make_shared<Cholesky>(lower);
    solve_ = [factor](const Vector& b, double /*tolerance*/) -> Vector { return factor->solve(b); };
    if (factor->info() == Eigen::Success || !matrix_->entries) matrix_.reset();
  }
  if (matrix_) solve_ = multigrid_with_nodes(*matrix_);
}

}  // namespace orcon::model
