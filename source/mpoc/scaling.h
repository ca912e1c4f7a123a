#pragma once

#include "core/algebra.h"

namespace orcon::mpoc {

/// Typical sizes of a problem's variables, rows and objective, in the user's units.
struct Units {
  Vector variables;
  Vector rows;
  double objective = 1;
};

/// Units that bring the problem's values and derivatives at x near 1. A problem that is already
/// well scaled keeps units of 1.
[[nodiscard]] Units estimate_units(const Problem& problem, const Vector& x);

/// Completes known units with those of the linear rows.
[[nodiscard]] Units with_row_units(const Problem& problem, const Vector& variables,
                                   double objective);

/// A problem measured in its units. It refers to the original.
class ScaledProblem final : public Problem {
 public:
  ScaledProblem(const Problem& original, Units units);

  [[nodiscard]] const Problem& original() const { return original_; }
  [[nodiscard]] const Units& units() const { return units_; }
  [[nodiscard]] Vector scaled(const Vector& x) const { return x.cwiseQuotient(units_.variables); }
  [[nodiscard]] Vector unscaled(const Vector& x) const { return x.cwiseProduct(units_.variables); }

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override;
  [[nodiscard]] Vector gradient(const Vector& x) const override;
  [[nodiscard]] Vector rows(const Vector& x) const override;
  [[nodiscard]] Vector jacobian(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

 private:
  const Problem& original_;
  Units units_;
  Structure structure_;
};

}  // namespace orcon::mpoc
