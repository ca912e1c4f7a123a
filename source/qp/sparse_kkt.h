#pragma once

#include <memory>
#include <vector>

#include "qp/hessian.h"

namespace orcon::qp {

/// The sparse form. Each row of E is eliminated right after its last variable, so no pivoting is
/// needed and the pivots tell the rank.
class SparseKkt final : public Kkt {
 public:
  /// `banded` keeps the variables in their order.
  SparseKkt(const SparseMatrix& hessian, const RowMatrix& rows, bool banded,
            double least_curvature);
  SparseKkt(const SparseKkt&) = delete;
  SparseKkt& operator=(const SparseKkt&) = delete;
  ~SparseKkt() override;

  [[nodiscard]] Solution solve(const Vector& force, const Vector& targets) const override;
  [[nodiscard]] Matrix responses(const Matrix& forces) const override;
  [[nodiscard]] double energy(const Vector& x) const override { return x.dot(augmented_ * x); }

 private:
  struct Factors;
  static constexpr int batch_size = 8;
  using Batch = Eigen::Matrix<double, Eigen::Dynamic, batch_size, Eigen::RowMajor>;

  /// Solves for several forces in one sweep over the factor.
  void sweep(Batch& x) const;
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
  double least_curvature_;
  /// The pivot that each row would have if the augmented Hessian were diagonal.
  Vector row_diagonal_;
  /// The place of each variable, then of each row, in the elimination order.
  std::vector<int> position_;
  std::unique_ptr<Factors> factors_;
};

}  // namespace orcon::qp
