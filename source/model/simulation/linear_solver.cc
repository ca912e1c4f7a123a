#include "model/simulation/linear_solver.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_vector.h>

#include <Eigen/SparseCholesky>
#include <cmath>
#include <stdexcept>

namespace orcon {
namespace {

using TrilinosVector = dealii::TrilinosWrappers::MPI::Vector;

/// Epetra has no views of constant data.
Epetra_Vector view_of(const Epetra_Map& map, const Vector& values) {
  return {View, map, const_cast<double*>(values.data())};
}

/// Both matrices have the same pattern. Fixed vertices keep only their diagonal entry.
Epetra_CrsMatrix shifted_matrix(const FiniteElementModel& model, double shift) {
  Epetra_CrsMatrix matrix(*model.stiffness.entries);
  for (int row = 0; row < matrix.NumMyRows(); ++row) {
    const double* mass = (*model.mass.entries)[row];
    double* sum = matrix[row];
    for (int k = 0; k < matrix.NumMyEntries(row); ++k)
      sum[k] = shift == infinity ? mass[k] : sum[k] + shift * mass[k];
  }
  Epetra_Vector diagonal(matrix.RowMap());
  matrix.ExtractDiagonalCopy(diagonal);
  matrix.LeftScale(view_of(matrix.RangeMap(), model.is_free));
  matrix.RightScale(view_of(matrix.DomainMap(), model.is_free));
  matrix.ReplaceDiagonalValues(diagonal);
  return matrix;
}

/// Up to these vertices a factorisation costs no more than a dozen multigrid solves, and a solve
/// with it a tenth of one. Its fill grows much faster in three dimensions.
bool is_worth_factorizing(const FiniteElementModel& model) {
  constexpr long most_in_a_plane = 20'000;
  constexpr long most_in_space = 5'000;
  if (model.piece.dimension == 1) return true;
  return model.team.size() == 1 &&
         model.vertex_count <= (model.piece.dimension == 3 ? most_in_space : most_in_a_plane);
}

}  // namespace

Vector DistributedMatrix::operator*(const Vector& x) const {
  Vector product(x.size());
  Epetra_Vector result(View, entries->RangeMap(), product.data());
  entries->Multiply(false, view_of(entries->DomainMap(), x), result);
  return product;
}

Vector DistributedMatrix::diagonal() const {
  Vector values(entries->NumMyRows());
  Epetra_Vector view(View, entries->RowMap(), values.data());
  entries->ExtractDiagonalCopy(view);
  return values;
}

struct ShiftedSolver::System {
  System(const FiniteElementModel& model, double shift) : matrix(shifted_matrix(model, shift)) {
    const dealii::IndexSet owned(matrix.DomainMap());
    right_side.reinit(owned, model.team.communicator());
    solution.reinit(right_side);
    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
    settings.aggregation_threshold = 0.02;
    preconditioner.initialize(matrix, settings);
  }

  void vmult(TrilinosVector& result, const TrilinosVector& x) const {
    matrix.Multiply(false, x.trilinos_vector(), result.trilinos_vector());
  }

  Epetra_CrsMatrix matrix;
  dealii::TrilinosWrappers::PreconditionAMG preconditioner;
  TrilinosVector right_side;
  TrilinosVector solution;
};

struct ShiftedSolver::Factor {
  explicit Factor(const Epetra_CrsMatrix& matrix) {
    Triplets entries;
    entries.reserve(matrix.NumMyNonzeros());
    for (int row = 0; row < matrix.NumMyRows(); ++row) {
      int count = 0;
      double* values = nullptr;
      int* columns = nullptr;
      matrix.ExtractMyRowView(row, count, values, columns);
      for (int k = 0; k < count; ++k) {
        const auto column = static_cast<int>(matrix.GCID64(columns[k]));
        if (column <= row && values[k] != 0) entries.emplace_back(row, column, values[k]);
      }
    }
    cholesky.compute(row_matrix(matrix.NumMyRows(), matrix.NumMyRows(), entries));
  }

  Eigen::SimplicialLDLT<SparseMatrix> cholesky;
};

ShiftedSolver::ShiftedSolver(const FiniteElementModel& model, double shift) : model_(model) {
  if (is_worth_factorizing(model)) factor_ = std::make_unique<Factor>(shifted_matrix(model, shift));
  if (factor_ && factor_->cholesky.info() == Eigen::Success) return;
  factor_.reset();
  system_ = std::make_unique<System>(model, shift);
}

ShiftedSolver::~ShiftedSolver() = default;

Vector ShiftedSolver::solve(const Vector& b, const Vector& guess, double relative_tolerance) const {
  if (factor_) return factor_->cholesky.solve(b.cwiseProduct(model_.is_free));
  Eigen::Map<Vector> right_side(system_->right_side.begin(), b.size());
  Eigen::Map<Vector> solution(system_->solution.begin(), b.size());
  right_side = b.cwiseProduct(model_.is_free);
  const double norm = system_->right_side.l2_norm();
  if (norm == 0) return Vector::Zero(b.size());
  solution = guess.cwiseProduct(model_.is_free);

  dealii::SolverControl control(5000, relative_tolerance * norm, false, false);
  try {
    dealii::SolverCG<TrilinosVector>(control).solve(*system_, system_->solution,
                                                    system_->right_side, system_->preconditioner);
  } catch (const dealii::SolverControl::NoConvergence&) {
    throw std::runtime_error(
        "the linear solver did not converge; check the mesh's quality and the units of the "
        "materials");
  }
  return solution.cwiseProduct(model_.is_free);
}

}  // namespace orcon
