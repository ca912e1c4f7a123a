#pragma once

#include <vector>

#include "core/algebra.h"

namespace orcon {

/// A convex QP as its inequalities see it. Multipliers l >= 0 move the rows' violations to
/// violations - W l and give the lower bound value + l'violations - l'Wl/2, where W = A H^-1 A'.
/// Columns of W are computed on demand and cached.
class DualModel {
 public:
  virtual ~DualModel() = default;

  [[nodiscard]] int size() const { return length(violations); }

  /// The reference lasts until the next call of forget_columns_except.
  [[nodiscard]] const Vector& column(int row) {
    if (columns_[row].size() == 0) compute_column(wanted_ = row);
    return columns_[row];
  }

  [[nodiscard]] double diagonal(int row) {
    if (diagonal_[row] < 0) compute_column(row);
    return diagonal_[row];
  }
  [[nodiscard]] bool knows_diagonal(int row) const { return diagonal_[row] >= 0; }

  /// The entries of W in the given rows and columns.
  [[nodiscard]] Matrix block(const std::vector<int>& rows, const std::vector<int>& columns);

  [[nodiscard]] bool cache_is_full() const;
  void forget_columns_except(const std::vector<int>& kept);

  /// At the minimum without inequalities.
  double value = 0;
  Vector violations;
  /// Extra rows that read the variables without curvature. The model includes a proximal term
  /// proximal_weight x^2 / 2 for each.
  std::vector<int> proximal_rows;
  double proximal_weight = 0;

 protected:
  /// To be called once `violations` is set.
  void allocate_cache();
  /// Passes the row's column, and perhaps others, to `store`.
  virtual void compute_column(int row) = 0;
  void store(int row, Vector entries);

 private:
  /// The row whose column is kept even if the cache is full.
  int wanted_ = -1;
  std::vector<Vector> columns_;
  std::vector<double> diagonal_;
  long cached_ = 0;
};

/// A model whose W is given.
class DenseDual final : public DualModel {
 public:
  DenseDual(double free_value, const Vector& free_violations, Matrix w);

 private:
  void compute_column(int row) override { store(row, w_.col(row)); }

  Matrix w_;
};

}  // namespace orcon
