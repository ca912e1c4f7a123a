#include "model/deal_ii/trilinos_operator.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_vector.h>

#include <Epetra_MpiComm.h>
#include <stdexcept>

namespace orcon::model {
namespace {

using TrilinosVector = dealii::TrilinosWrappers::MPI::Vector;

/// Epetra has no views of constant data.
Epetra_Vector view_of(const Epetra_Map& map, const Vector& values) {
  return {View, map, const_cast<double*>(values.data())};
}

class Multigrid {
 public:
  Multigrid(const Epetra_CrsMatrix& matrix, SparseOperator::Addition addition)
      : matrix_(matrix), addition_(std::move(addition)) {
    right_side_.reinit(dealii::IndexSet(matrix.DomainMap()),
                       dynamic_cast<const Epetra_MpiComm&>(matrix.Comm()).Comm());
    solution_.reinit(right_side_);
    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData settings;
    settings.aggregation_threshold = 0.02;
    preconditioner_.initialize(matrix, settings);
  }

  void vmult(TrilinosVector& result, const TrilinosVector& x) const {
    matrix_.Multiply(false, x.trilinos_vector(), result.trilinos_vector());
    if (!addition_) return;
    Eigen::Map<Vector> product(result.begin(), matrix_.NumMyRows());
    addition_(Eigen::Map<const Vector>(x.begin(), product.size()), product);
  }

  Vector solve(const Vector& b, double relative_tolerance) {
    std::copy_n(b.data(), b.size(), right_side_.begin());
    solution_ = 0;
    dealii::SolverControl control(5000, relative_tolerance * right_side_.l2_norm(), false, false);
    try {
      dealii::SolverCG<TrilinosVector>(control).solve(*this, solution_, right_side_,
                                                      preconditioner_);
    } catch (const dealii::SolverControl::NoConvergence&) {
      throw std::runtime_error(
          "the linear solver did not converge; check the mesh's quality and the units of the "
          "materials");
    }
    return Eigen::Map<Vector>(solution_.begin(), b.size());
  }

 private:
  const Epetra_CrsMatrix& matrix_;
  SparseOperator::Addition addition_;
  dealii::TrilinosWrappers::PreconditionAMG preconditioner_;
  TrilinosVector right_side_;
  TrilinosVector solution_;
};

class TrilinosOperator final : public SparseOperator {
 public:
  explicit TrilinosOperator(const Epetra_CrsGraph& pattern) : matrix_(Copy, pattern) {}

  void add(long row, const Dofs& columns, const double* values) override {
    columns_.assign(columns.begin(), columns.end());
    matrix_.SumIntoGlobalValues(static_cast<Index>(row), length(columns), values, columns_.data());
  }
  void compress() override { matrix_.FillComplete(); }

  [[nodiscard]] Vector times(const Vector& x) const override {
    Vector product(x.size());
    Epetra_Vector result = view_of(matrix_.RangeMap(), product);
    matrix_.Multiply(false, view_of(matrix_.DomainMap(), x), result);
    return product;
  }

  [[nodiscard]] Vector diagonal() const override {
    Vector values(matrix_.NumMyRows());
    Epetra_Vector view = view_of(matrix_.RowMap(), values);
    matrix_.ExtractDiagonalCopy(view);
    return values;
  }

  [[nodiscard]] std::shared_ptr<const SparseOperator> shifted(
      const SparseOperator& mass, double shift, const Vector& is_free) const override {
    const auto result = std::make_shared<TrilinosOperator>(*this);
    Epetra_CrsMatrix& matrix = result->matrix_;
    for (int row = 0; row < matrix.NumMyRows(); ++row) {
      const double* added = static_cast<const TrilinosOperator&>(mass).matrix_[row];
      double* sum = matrix[row];
      for (int k = 0; k < matrix.NumMyEntries(row); ++k)
        sum[k] = shift == infinity ? added[k] : sum[k] + shift * added[k];
    }
    const Vector kept = result->diagonal();
    matrix.LeftScale(view_of(matrix.RangeMap(), is_free));
    matrix.RightScale(view_of(matrix.DomainMap(), is_free));
    matrix.ReplaceDiagonalValues(view_of(matrix.RowMap(), kept));
    return result;
  }

  [[nodiscard]] Triplets entries() const override {
    Triplets all;
    all.reserve(matrix_.NumMyNonzeros());
    for_each_entry([&](int row, long column, double& value) {
      all.emplace_back(row, static_cast<int>(column), value);
    });
    return all;
  }

  [[nodiscard]] std::shared_ptr<const SparseOperator> with_entries(
      const std::function<double(int, long)>& value_at) const override {
    const auto result = std::make_shared<TrilinosOperator>(*this);
    result->for_each_entry(
        [&](int row, long column, double& value) { value = value_at(row, column); });
    return result;
  }

  [[nodiscard]] Solver multigrid(Addition addition) const override {
    return [own = std::make_shared<Multigrid>(matrix_, std::move(addition))](
               const Vector& b, double tolerance) { return own->solve(b, tolerance); };
  }

 private:
  using Index = dealii::TrilinosWrappers::types::int_type;

  template <typename Visit>
  void for_each_entry(const Visit& visit) const {
    for (int row = 0; row < matrix_.NumMyRows(); ++row) {
      int count = 0;
      double* values = nullptr;
      int* columns = nullptr;
      matrix_.ExtractMyRowView(row, count, values, columns);
      for (int k = 0; k < count; ++k) visit(row, matrix_.GCID64(columns[k]), values[k]);
    }
  }

  Epetra_CrsMatrix matrix_;
  std::vector<Index> columns_;
};

}  // namespace

std::shared_ptr<SparseOperator> trilinos_operator(
    const dealii::TrilinosWrappers::SparsityPattern& pattern) {
  return std::make_shared<TrilinosOperator>(pattern.trilinos_sparsity_pattern());
}

}  // namespace orcon::model
