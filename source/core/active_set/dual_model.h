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
    if (columns_[row].size() == 0) store(row, true);
    return columns_[row];
  }

  [[nodiscard]] double diagonal(int row) {
    if (diagonal_[row] < 0) store(row, !cache_is_full());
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
  [[nodiscard]] virtual Vector compute_column(int row) = 0;

 private:
  void store(int row, bool keep_column);

  std::vector<Vector> columns_;
  std::vector<double> diagonal_;
  long cached_ = 0;
};

/// A model whose W is given.
class DenseDual final : public DualModel {
 public:
  DenseDual(double free_value, const Vector& free_violations, Matrix w);

 private:
  [[nodiscard]] Vector compute_column(int row) override { return w_.col(row); }

  Matrix w_;
};

}  // namespace orcon
