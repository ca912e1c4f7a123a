#pragma once

#include <vector>

#include "core/algebra.h"

namespace orcon::qp {

/// How far rounding may have moved the numbers of a dual model.
struct DualErrors {
  /// Of an entry of W, relative to the root of its two diagonal entries' product.
  double relative = 1e-15;
  double value = 0;
  /// The length in H of the minimiser without inequalities, whose error is in the violations.
  double free_length = 0;
  /// The largest diagonal entry of W that has been taken for zero.
  double blind_spot = 0;

  /// For a model whose W is computed from this one's, and is larger by up to this factor.
  [[nodiscard]] DualErrors amplified(double factor) const {
    return {factor * relative, factor * value, free_length, factor * blind_spot};
  }
};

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

  /// Whether the rows with these weights are shown to contradict each other, without the use of W.
  [[nodiscard]] virtual bool is_refuted_by(const Vector& /*weights*/) const { return false; }

  [[nodiscard]] bool cache_is_full() const;
  void forget_columns_except(const std::vector<int>& kept);

  /// At the minimum without inequalities.
  double value = 0;
  Vector violations;
  /// Extra rows that read the variables without curvature. The model includes a proximal term
  /// proximal_weight x^2 / 2 for each.
  std::vector<int> proximal_rows;
  double proximal_weight = 0;
  /// How far each of those variables can range, if that is known.
  Vector proximal_ranges;
  /// The largest entry of the minimiser without inequalities.
  double free_size = 0;
  bool is_bounded = false;
  DualErrors errors;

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
  DenseDual(double free_value, const Vector& free_violations, Matrix w, const DualErrors& of_w);

 private:
  void compute_column(int row) override { store(row, w_.col(row)); }

  Matrix w_;
};

}  // namespace orcon::qp
