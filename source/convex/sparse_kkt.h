#pragma once

#include <memory>
#include <vector>

#include "core/algebra.h"

namespace orcon {

/// A factorisation that solves min x'Hx/2 - force'x subject to Ex = targets.
///
/// Each row of E is eliminated right after its last variable, so no pivoting is needed and the
/// pivots tell the rank. Rows that depend on others are left out. Variables along which H is flat
/// get the extra curvature `proximal_weight`.
class SparseKkt {
 public:
  struct Solution {
    Vector x;
    /// Hx + E'multipliers = force.
    Vector multipliers;
  };

  static constexpr int batch_size = 8;
  using Batch = Eigen::Matrix<double, Eigen::Dynamic, batch_size, Eigen::RowMajor>;

  /// `banded` keeps the variables in their order.
  SparseKkt(const SparseMatrix& hessian, const RowMatrix& rows, bool banded);
  SparseKkt(const SparseKkt&) = delete;
  SparseKkt& operator=(const SparseKkt&) = delete;
  ~SparseKkt();

  /// False if H has negative curvature, in which case nothing can be solved.
  [[nodiscard]] bool convex() const { return convex_; }
  [[nodiscard]] const std::vector<int>& flat_variables() const { return flat_variables_; }
  [[nodiscard]] double proximal_weight() const { return proximal_weight_; }
  [[nodiscard]] const std::vector<int>& dependent_rows() const { return dependent_rows_; }
  /// The curvature that each variable has on its own, which is positive.
  [[nodiscard]] const Vector& diagonal() const { return diagonal_; }

  /// With one step of iterative refinement.
  [[nodiscard]] Solution solve(const Vector& force, const Vector& targets) const;
  /// The x for zero targets, for several forces in one sweep over the factor.
  [[nodiscard]] Batch responses(const Batch& forces) const;
  /// x'Hx for an x with Ex = 0.
  [[nodiscard]] double energy(const Vector& x) const { return x.dot(augmented_ * x); }

 private:
  struct Factors;

  void choose_order(bool banded);
  /// Factorises with the diagonal moved away from zero by a relative shift. Tells whether no
  /// pivot is doubtful.
  bool factorize(double shift);
  /// Deals with the doubtful pivots; false if they show negative curvature.
  bool mend_singularities();

  RowMatrix rows_;
  /// Weights of the rows in H + E'WE, which is definite if H is so on the null space of E.
  Vector row_weights_;
  SparseMatrix augmented_;
  Vector diagonal_;
  /// The pivot that each row would have if the augmented Hessian were diagonal.
  Vector row_diagonal_;
  /// The place of each variable, then of each row, in the elimination order.
  std::vector<int> position_;
  std::vector<int> flat_variables_;
  std::vector<int> dependent_rows_;
  double proximal_weight_ = 0;
  bool convex_ = true;
  std::unique_ptr<Factors> factors_;
};

}  // namespace orcon
