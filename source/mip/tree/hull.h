#pragma once

#include <memory>
#include <vector>

#include "mip/disjunctions.h"
#include "qp/dual_model.h"

namespace orcon::mip {

/// A model with the same feasible points and values, whose relaxation is the convex hull of each
/// pair as far as the objective's curvature allows.
///
/// It adds theta max(G, 0) max(H, 0) to the objective for each disjunction of G <= 0 or H <= 0,
/// with theta as large as convexity permits. With new variables p >= 0 and p >= (G, H) that term is
/// the minimum of the quadratic theta [p1 p2 + p1 (p1 - G) + p2 (p2 - H)]. The original rows keep
/// their numbers.
class HullDual final : public DualModel {
 public:
  /// Nothing if theta would be too small to pay for the larger model. It refers to `base`.
  [[nodiscard]] static std::unique_ptr<HullDual> if_strong(DualModel& base, const Logic& logic);

  HullDual(DualModel& base, const Logic& logic, std::vector<int> sides, const Vector& theta);

  [[nodiscard]] const Logic& logic() const { return logic_; }

 private:
  void compute_column(int row) override;
  /// The original rows, then -p, then (G, H) - p, for p = P^-1 theta (G, H) + q.
  [[nodiscard]] Vector all_rows(const Vector& base_rows, const Vector& q) const;

  DualModel& base_;
  Logic logic_;
  /// The two rows of each pair in turn.
  std::vector<int> sides_;
  Vector theta_;
  /// With the lost curvature, W becomes W + side_columns_ correction_ side_columns_'.
  Matrix side_columns_;
  Matrix correction_;
};

}  // namespace orcon::mip
