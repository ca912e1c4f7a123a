#include "qp/sparse_kkt.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <numeric>

namespace orcon::qp {
namespace {

/// A pivot below this share of its natural size counts as zero.
constexpr double least_pivot = 1e-10;
/// Longer rows stay out of the augmented Hessian, which they would fill.
constexpr int longest_augmenting_row = 100;

class SparseHessian final : public Hessian {
 public:
  SparseHessian(const SparseMatrix& matrix, bool banded)
      : matrix_(matrix), diagonal_(matrix.diagonal()), banded_(banded) {}

  [[nodiscard]] Vector times(const Vector& x) const override { return matrix_ * x; }
  [[nodiscard]] const Vector& diagonal() const override { return diagonal_; }

  [[nodiscard]] std::unique_ptr<Kkt> factorize(const SparseMatrix& added, const RowMatrix& fixed,
                                               double least_curvature) const override {
    return std::make_unique<SparseKkt>(matrix_ + added, fixed, banded_, least_curvature);
  }

  [[nodiscard]] std::shared_ptr<const Hessian> part(int first, int count) const override {
    return sparse_hessian(matrix_.block(first, first, count, count), banded_);
  }

  [[nodiscard]] std::shared_ptr<const Hessian> identity() const override {
    return sparse_hessian(scaled_identity(length(diagonal_), 1));
  }

 private:
  SparseMatrix matrix_;
  Vector diagonal_;
  bool banded_;
};

}  // namespace

struct SparseKkt::Factors {
  SparseMatrix upper;
  Eigen::SimplicialLDLT<SparseMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>> ldlt;
  Vector inverse_pivots;
  /// Relative to their natural size and sign, by variable and then by row.
  Vector pivots;
};

SparseKkt::~SparseKkt() = default;

SparseKkt::SparseKkt(const SparseMatrix& hessian, const RowMatrix& rows, bool banded,
                     double least_curvature)
    : rows_(rows),
      row_weights_(rows.rows()),
      least_curvature_(least_curvature),
      factors_(std::make_unique<Factors>()) {
  RowMatrix short_rows = rows_;
  for (int i = 0; i < rows_.rows(); ++i) {
    row_weights_[i] = rows_.row(i).nonZeros() <= longest_augmenting_row ? 1 : 0;
  }
  short_rows.prune([&](auto row, auto, double) { return row_weights_[row] > 0; });
  augmented_ = hessian + SparseMatrix(short_rows.transpose() * short_rows);
  diagonal = augmented_.diagonal().cwiseAbs();
  diagonal = (diagonal.array() > 0).select(diagonal, 1);
  row_diagonal_ = rows_.cwiseAbs2() * diagonal.cwiseInverse();
  row_diagonal_ = (row_diagonal_.array() > 0).select(row_diagonal_, 1);
  choose_order(banded);

  // A shifted factorisation survives zero pivots, and so shows all of them at once.
  while (convex && !factorize(0)) {
    convex = false;
    for (const double shift : {1e-13, 1e-15, 0.0}) {
      if (factorize(shift)) continue;
      convex = mend_singularities();
      break;
    }
  }
  if (!convex) return;
  const auto entries = static_cast<double>(factors_->ldlt.matrixL().nestedExpression().nonZeros());
  const double size = length(position_);
  factor_work = 2 * entries * entries / std::max(size, 1.0) + 100 * entries + 500 * size;
  response_work = 2 * entries + 10 * size;
}

void SparseKkt::choose_order(bool banded) {
  const int n = length(diagonal);
  const int m = length(row_diagonal_);
  std::vector<int> rank(n);
  std::iota(rank.begin(), rank.end(), 0);
  if (!banded && n > 0) {
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
    Eigen::AMDOrdering<int>()(SparseMatrix(augmented_ + scaled_identity(n, 1)), order);
    for (int k = 0; k < n; ++k) rank[order.indices()[k]] = k;
  }
  std::vector<int> key(n + m, -1);
  for (int j = 0; j < n; ++j) key[j] = 2 * rank[j];
  for (int i = 0; i < m; ++i) {
    for (RowMatrix::InnerIterator it(rows_, i); it; ++it) {
      key[n + i] = std::max(key[n + i], 2 * rank[it.index()] + 1);
    }
  }
  std::vector<int> order(n + m);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return key[a] < key[b]; });
  position_.resize(n + m);
  for (int k = 0; k < n + m; ++k) position_[order[k]] = k;
}

bool SparseKkt::factorize(double shift) {
  const int n = length(diagonal);
  const int m = length(row_diagonal_);
  std::vector<bool> dependent(m, false);
  for (const int row : dependent_rows) dependent[row] = true;

  Triplets entries;
  entries.reserve(augmented_.nonZeros() / 2 + rows_.nonZeros() + 2L * (n + m));
  for (int j = 0; j < n; ++j) {
    entries.emplace_back(position_[j], position_[j], shift * diagonal[j]);
    for (SparseMatrix::InnerIterator it(augmented_, j); it; ++it) {
      if (position_[it.index()] > position_[j]) continue;
      entries.emplace_back(position_[it.index()], position_[j], it.value());
    }
  }
  for (int i = 0; i < m; ++i) {
    const int place = position_[n + i];
    entries.emplace_back(place, place, -(dependent[i] ? 1 : shift) * row_diagonal_[i]);
    for (RowMatrix::InnerIterator it(rows_, i); it && !dependent[i]; ++it) {
      entries.emplace_back(position_[it.index()], place, it.value());
    }
  }
  Factors& factors = *factors_;
  factors.upper.resize(n + m, n + m);
  factors.upper.setFromTriplets(entries.begin(), entries.end());
  factors.ldlt.compute(factors.upper);
  factors.pivots.resize(0);
  if (factors.ldlt.info() != Eigen::Success) return false;

  const Vector pivots = factors.ldlt.vectorD();
  factors.inverse_pivots = pivots.cwiseInverse();
  factors.pivots.resize(n + m);
  for (int j = 0; j < n; ++j) factors.pivots[j] = pivots[position_[j]] / diagonal[j];
  for (int i = 0; i < m; ++i) factors.pivots[n + i] = -pivots[position_[n + i]] / row_diagonal_[i];
  return (factors.pivots.head(n).array() > least_curvature_).all() &&
         (factors.pivots.tail(m).array() > least_pivot).all();
}

bool SparseKkt::mend_singularities() {
  const Vector& pivots = factors_->pivots;
  const int n = length(diagonal);
  if (pivots.size() == 0 || !(pivots.head(n).array() > -least_pivot).all()) return false;
  Vector curvature = (pivots.head(n).array() <= least_curvature_).cast<double>();
  // The rows' pivots mean little while those of the variables are singular.
  if (curvature.any()) {
    if (curvature(flat_variables).any()) return false;
    for (int j = 0; j < n; ++j) {
      if (curvature[j] > 0) flat_variables.push_back(j);
    }
    if (proximal_weight == 0)
      proximal_weight = proximal_share * curvature.dot(diagonal) / curvature.sum();
    curvature *= proximal_weight;
    augmented_ += SparseMatrix(curvature.asDiagonal());
    return true;
  }
  for (int i = 0; i < length(row_diagonal_); ++i) {
    if (!(pivots[n + i] > least_pivot)) dependent_rows.push_back(i);
  }
  return true;
}

SparseKkt::Solution SparseKkt::solve(const Vector& force, const Vector& targets) const {
  const int n = length(diagonal);
  const int m = length(row_diagonal_);
  Vector stacked(n + m);
  stacked << force + rows_.transpose() * row_weights_.cwiseProduct(targets), targets;
  for (const int row : dependent_rows) stacked[n + row] = 0;
  Vector right(n + m);
  right(position_) = stacked;
  Vector solution = factors_->ldlt.solve(right);
  const Vector residual = right - factors_->upper.selfadjointView<Eigen::Upper>() * solution;
  solution += factors_->ldlt.solve(residual);
  stacked = solution(position_);
  return {stacked.head(n), stacked.tail(m)};
}

Matrix SparseKkt::responses(const Matrix& forces) const {
  const auto variables = Eigen::Map<const Eigen::VectorXi>(position_.data(), forces.rows());
  Matrix result(forces.rows(), forces.cols());
  for (long first = 0; first < forces.cols(); first += batch_size) {
    const long count = std::min<long>(batch_size, forces.cols() - first);
    Batch x = Batch::Zero(length(position_), batch_size);
    x(variables, Eigen::seqN(0, count)) = forces.middleCols(first, count);
    sweep(x);
    result.middleCols(first, count) = x(variables, Eigen::seqN(0, count));
  }
  return result;
}

void SparseKkt::sweep(Batch& x) const {
  using Row = Eigen::Matrix<double, 1, batch_size>;
  const SparseMatrix& lower = factors_->ldlt.matrixL().nestedExpression();
  for (int k = 0; k < x.rows(); ++k) {
    const Row known = x.row(k);
    // Cutting off what has decayed to nothing avoids slow subnormal numbers.
    if (known.isZero(1e-150)) continue;
    for (SparseMatrix::InnerIterator it(lower, k); it; ++it)
      x.row(it.index()) -= it.value() * known;
  }
  for (int k = length(position_) - 1; k >= 0; --k) {
    Row sum = factors_->inverse_pivots[k] * x.row(k);
    for (SparseMatrix::InnerIterator it(lower, k); it; ++it) sum -= it.value() * x.row(it.index());
    x.row(k) = sum.isZero(1e-150) ? Row::Zero() : sum;
  }
}

std::shared_ptr<const Hessian> sparse_hessian(const SparseMatrix& matrix, bool banded) {
  return std::make_shared<SparseHessian>(matrix, banded);
}

}  // namespace orcon::qp
