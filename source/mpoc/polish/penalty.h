#pragma once

#include "mpoc/polish/lifted_problem.h"

namespace orcon::mpoc {

/// A lifted problem whose pairs have become a term of the objective: the weight times the sum of
/// max(G, 0) max(H, 0). The corner is rounded off for a side that its bounds let be negative. For
/// complementarities the penalty is exact, and unlike a branch it leaves the problem an interior.
/// It refers to the lifted problem.
class PenalizedProblem final : public ExtendedProblem {
 public:
  explicit PenalizedProblem(const LiftedProblem& lifted);

  [[nodiscard]] double objective(const Vector& x) const override;
  [[nodiscard]] Vector gradient(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

  double weight = 1;

 private:
  /// A side's positive part, with its derivatives by the side's variable.
  struct Part {
    int variable = 0;
    double value = 0;
    double slope = 0;
    double curvature = 0;
  };

  [[nodiscard]] Part part_of(int row, const Vector& x) const;

  const LiftedProblem& lifted_;
};

/// The largest max(G, 0) max(H, 0), which is the least t at which x is feasible for a relaxation.
[[nodiscard]] double largest_product(const Problem& problem, const Vector& x);

}  // namespace orcon::mpoc
