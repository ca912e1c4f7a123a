#pragma once

#include <vector>

#include "core/budget.h"
#include "qp/dual_model.h"
#include "qp/standard_form.h"

namespace orcon::qp {

/// The dual model of a standard form, from one factorisation. The `held` inequalities are
/// taken as equalities, which keeps them out of all dense work. It refers to the form and the
/// budget.
class KktDual final : public DualModel {
 public:
  KktDual(const StandardForm& form, const std::vector<int>& held, Budget& budget);

  [[nodiscard]] bool convex() const { return kkt_->convex; }
  /// Whether the equalities and the held rows have a common point.
  [[nodiscard]] bool consistent() const { return consistent_; }
  [[nodiscard]] bool independent() const { return kkt_->dependent_rows.empty(); }

  /// Whether the equalities are shown to contradict each other. Only without held rows.
  [[nodiscard]] bool equalities_contradict() const;
  [[nodiscard]] bool is_refuted_by(const Vector& weights) const override;

  /// Measures what the factorisation loses, which a bound needs if it is to prove anything.
  void measure_errors();

  /// The minimiser of the Lagrangian for multipliers of the inequalities and a centre of the
  /// proximal term, with the multipliers of the equalities followed by those of the held rows.
  [[nodiscard]] Kkt::Solution primal(const Vector& multipliers, const Vector& centre) const;

  /// The multipliers of equalities and held rows that cancel a combination of inequalities.
  [[nodiscard]] Vector cancelling_multipliers(const Vector& combination) const;

 private:
  void compute_column(int row) override;
  [[nodiscard]] Vector force_of(const Vector& multipliers) const;

  const StandardForm& form_;
  Budget& budget_;
  RowMatrix fixed_rows_;
  Vector fixed_targets_;
  std::unique_ptr<Kkt> kkt_;
  /// The minimiser without inequalities.
  Vector free_point_;
  bool consistent_ = true;
};

}  // namespace orcon::qp
