#pragma once

#include <utility>
#include <vector>

#include "qp/hessian.h"

namespace orcon::qp {

/// The solutions x = particular targets + basis y of Ex = targets, for rows that each lie in one
/// stage. Each entry of y is a free variable of x itself.
struct NullSpace {
  /// Of two rows that depend on each other, the later one is left out.
  NullSpace(const RowMatrix& rows, int stage_width);

  SparseMatrix basis;
  SparseMatrix particular;
  /// Ascending.
  std::vector<int> free_variables;
  std::vector<int> dependent_rows;
};

/// What the dense and the staged form share: fixed rows beyond one stage form a border.
class HessianInStages : public Hessian {
 public:
  [[nodiscard]] std::unique_ptr<Kkt> factorize(const SparseMatrix& added, const RowMatrix& fixed,
                                               double least_curvature) const final;
  [[nodiscard]] Extent extent_of(const RowMatrix& rows, int row) const final;
  [[nodiscard]] int stage_width() const { return stage_width_; }

 protected:
  explicit HessianInStages(int stage_width) : stage_width_(stage_width) {}

 private:
  /// Each fixed row lies in one stage.
  [[nodiscard]] virtual std::unique_ptr<Kkt> factorize_stages(const SparseMatrix& added,
                                                              const RowMatrix& fixed,
                                                              double least_curvature) const = 0;

  int stage_width_;
};

/// What the dense and the staged factorisation share: they eliminate the fixed rows exactly.
class NullSpaceKkt : public Kkt {
 public:
  [[nodiscard]] Solution solve(const Vector& force, const Vector& targets) const final;
  [[nodiscard]] double energy(const Vector& x) const final { return x.dot(times(x)); }

 protected:
  NullSpaceKkt(const HessianInStages& hessian, const SparseMatrix& added, const RowMatrix& fixed,
               double least_curvature);

  /// Overwrites the lower triangle with its Cholesky factor, and gives flat variables their
  /// proximal weight. Its rows are the free variables from the one with the number `first` on.
  void cholesky_with_flats(Eigen::Ref<Matrix> matrix, int first);
  /// The least pivot for which a free variable, by its number, is not flat.
  [[nodiscard]] double least_pivot(int free) const {
    return least_curvature_ * diagonal[space_.free_variables[free]];
  }

  NullSpace space_;
  /// The part of what is added in the variables, and its diagonal in the readings.
  SparseMatrix added_;
  Vector reading_weights_;

 private:
  [[nodiscard]] Vector times(const Vector& x) const;

  const Hessian& hessian_;
  double least_curvature_;
};

}  // namespace orcon::qp
