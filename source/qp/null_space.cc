#include "qp/null_space.h"

#include <algorithm>
#include <cmath>

#include "qp/bordered_kkt.h"

namespace orcon::qp {
namespace {

/// Rows have length 1, and one of which less than this is left depends on the earlier ones.
constexpr double least_independence = 1e-9;

/// Gauss-Jordan elimination on the rows of one stage.
class StageElimination {
 public:
  explicit StageElimination(int width) : width_(width), reduced_(2 * width, width + 1) {}

  void clear() {
    pivots_.clear();
    rows_.clear();
  }

  /// False if the row depends on the earlier ones.
  bool add(const RowMatrix& rows, int row) {
    const int rank = length(pivots_);
    auto own = reduced_.col(rank);
    own.setZero();
    for (RowMatrix::InnerIterator it(rows, row); it; ++it) own[it.index() % width_] = it.value();
    for (int k = 0; k < rank; ++k) {
      if (const double share = own[pivots_[k]]; share != 0) own -= share * reduced_.col(k);
    }
    int pivot = 0;
    if (!(own.head(width_).cwiseAbs().maxCoeff(&pivot) > least_independence)) return false;
    own[width_ + rank] = 1;
    own /= double{own[pivot]};
    for (int k = 0; k < rank; ++k) {
      if (const double share = reduced_(pivot, k); share != 0) reduced_.col(k) -= share * own;
    }
    pivots_.push_back(pivot);
    rows_.push_back(row);
    return true;
  }

  /// Appends the stage's part of the null space. Its variables count from `first`.
  void write(int first, std::vector<int>& free, Triplets& basis, Triplets& particular) const {
    const auto add_pivots = [&](int entry, int column, double sign, Triplets& matrix) {
      for (int k = 0; k < length(pivots_); ++k) {
        if (reduced_(entry, k) != 0)
          matrix.emplace_back(first + pivots_[k], column, sign * reduced_(entry, k));
      }
    };
    for (int variable = 0; variable < width_; ++variable) {
      if (std::find(pivots_.begin(), pivots_.end(), variable) != pivots_.end()) continue;
      basis.emplace_back(first + variable, length(free), 1);
      add_pivots(variable, length(free), -1, basis);
      free.push_back(first + variable);
    }
    for (int k = 0; k < length(rows_); ++k) add_pivots(width_ + k, rows_[k], 1, particular);
  }

 private:
  int width_;
  /// A column for each kept row: its coefficients, then its weights of the original rows.
  Matrix reduced_;
  std::vector<int> pivots_;
  std::vector<int> rows_;
};

}  // namespace

NullSpace::NullSpace(const RowMatrix& rows, int stage_width) {
  const auto variables = static_cast<int>(rows.cols());
  std::vector<std::pair<int, int>> by_stage;
  by_stage.reserve(rows.rows());
  for (int row = 0; row < rows.rows(); ++row) {
    const RowMatrix::InnerIterator entry(rows, row);
    by_stage.emplace_back(entry ? entry.index() / stage_width : 0, row);
  }
  if (!std::is_sorted(by_stage.begin(), by_stage.end()))
    std::sort(by_stage.begin(), by_stage.end());

  Triplets basis_entries;
  Triplets particular_entries;
  StageElimination elimination(stage_width);
  auto next = by_stage.begin();
  for (int stage = 0; stage * stage_width < variables; ++stage) {
    elimination.clear();
    for (; next != by_stage.end() && next->first == stage; ++next) {
      if (!elimination.add(rows, next->second)) dependent_rows.push_back(next->second);
    }
    elimination.write(stage * stage_width, free_variables, basis_entries, particular_entries);
  }
  basis.resize(variables, length(free_variables));
  basis.setFromTriplets(basis_entries.begin(), basis_entries.end());
  particular.resize(variables, rows.rows());
  particular.setFromTriplets(particular_entries.begin(), particular_entries.end());
}

Hessian::Extent HessianInStages::extent_of(const RowMatrix& rows, int row) const {
  const int* first = rows.innerIndexPtr() + rows.outerIndexPtr()[row];
  const long count = rows.row(row).nonZeros();
  if (count == 0) return Extent::stage;
  if (*first >= length(diagonal())) return Extent::step;
  const int stages = first[count - 1] / stage_width_ - *first / stage_width_;
  return static_cast<Extent>(std::min(stages, 2));
}

std::unique_ptr<Kkt> HessianInStages::factorize(const SparseMatrix& added, const RowMatrix& fixed,
                                                double least_curvature) const {
  std::vector<int> places;
  std::vector<int> wide;
  for (int row = 0; row < fixed.rows(); ++row)
    (extent_of(fixed, row) == Extent::stage ? places : wide).push_back(row);
  const int variables = length(diagonal());
  if (wide.empty() && fixed.cols() == variables)
    return factorize_stages(added, fixed, least_curvature);
  std::unique_ptr<Kkt> kkt =
      factorize_stages(added, rows_of(fixed, places).leftCols(variables), least_curvature);
  if (wide.empty()) return kkt;
  places.insert(places.end(), wide.begin(), wide.end());
  return with_fixed_rows(std::move(kkt), pulled_back(rows_of(fixed, wide).transpose()), places);
}

NullSpaceKkt::NullSpaceKkt(const HessianInStages& hessian, const SparseMatrix& added,
                           const RowMatrix& fixed, double least_curvature)
    : space_(fixed, hessian.stage_width()),
      added_(added.topLeftCorner(fixed.cols(), fixed.cols())),
      reading_weights_(Vector(added.diagonal()).tail(added.rows() - fixed.cols())),
      hessian_(hessian),
      least_curvature_(least_curvature) {
  dependent_rows = space_.dependent_rows;
  if (reading_weights_.isZero(0)) reading_weights_.resize(0);
  diagonal = hessian.diagonal() + added_.diagonal();
  // Only where nothing is added does the linear term decide what is flat.
  if (added.nonZeros() == 0) diagonal = diagonal.cwiseMax(hessian.linear_scale);
  diagonal = (diagonal.array() > 0).select(diagonal, 1);
}

void NullSpaceKkt::cholesky_with_flats(Eigen::Ref<Matrix> matrix, int first) {
  const auto size = static_cast<int>(matrix.rows());
  for (int k = 0; k < size; ++k) {
    auto column = matrix.col(k).tail(size - k);
    column -= matrix.bottomLeftCorner(size - k, k).lazyProduct(matrix.row(k).head(k).transpose());
    if (!(column[0] > least_pivot(first + k))) {
      if (flat_variables.empty())
        proximal_weight =
            proximal_share * std::max(hessian_.diagonal().mean(), hessian_.linear_scale);
      if (!(proximal_weight > 0)) proximal_weight = proximal_share;
      flat_variables.push_back(space_.free_variables[first + k]);
      column[0] = std::max(column[0], 0.0) + proximal_weight;
    }
    column /= std::sqrt(column[0]);
  }
}

Vector NullSpaceKkt::times(const Vector& x) const {
  Vector product = hessian_.times(x) + added_ * x;
  product(flat_variables) += proximal_weight * x(flat_variables);
  if (reading_weights_.size() == 0) return product;
  Vector forces = hessian_.extended(x);
  forces.head(x.size()) = product;
  forces.tail(reading_weights_.size()).array() *= reading_weights_.array();
  return hessian_.pulled_back(forces);
}

Kkt::Solution NullSpaceKkt::solve(const Vector& force, const Vector& targets) const {
  Vector x = space_.particular * targets;
  Vector residual = x.isZero(0) ? force : force - times(x);
  for (int pass = 0; pass < 2; ++pass) {
    x += responses(residual);
    residual = force - times(x);
  }
  return {x, space_.particular.transpose() * residual};
}

}  // namespace orcon::qp
