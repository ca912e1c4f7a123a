#include "model/fem/linear_solver.h"

#include <Eigen/SparseCholesky>

namespace orcon::model {

/// Up to these vertices a factorisation costs no more than a dozen multigrid solves, and a solve
/// with it a tenth of one. Its fill grows much faster in three dimensions.
bool is_worth_factorizing(const FiniteElementModel& model) {
  constexpr long most_in_a_plane = 20'000;
  constexpr long most_in_space = 5'000;
  if (model.piece.dimension == 1) return true;
  return model.team.size() == 1 &&
         model.vertex_count <= (model.piece.dimension == 3 ? most_in_space : most_in_a_plane);
}

ShiftedSolver::ShiftedSolver(const FiniteElementModel& model, double shift)
    : is_free_(model.is_free),
      matrix_(model.stiffness.entries->shifted(*model.mass.entries, shift, model.is_free)) {
  if (is_worth_factorizing(model)) {
    const int size = length(is_free_);
    SparseMatrix lower = row_matrix(size, size, matrix_->entries());
    lower.prune([](long row, long column, double value) { return column <= row && value != 0; });
    const auto factor = std::make_shared<Eigen::SimplicialLDLT<SparseMatrix>>(lower);
    solve_ = [factor](const Vector& b, double /*tolerance*/) -> Vector { return factor->solve(b); };
    if (factor->info() == Eigen::Success) matrix_.reset();
  }
  if (matrix_) solve_ = matrix_->multigrid();
}

}  // namespace orcon::model
