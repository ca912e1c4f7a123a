#pragma once

#include "core/algebra.h"

namespace orcon::job {

/// The usual reformulation of complementarities: the row G H <= 0 takes the place of each pair.
/// It refers to the original.
class ProductForm final : public Problem {
 public:
  explicit ProductForm(const Problem& original);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override { return original_.objective(x); }
  [[nodiscard]] Vector gradient(const Vector& x) const override { return original_.gradient(x); }
  [[nodiscard]] Vector rows(const Vector& x) const override;
  [[nodiscard]] Vector jacobian(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

 private:
  const Problem& original_;
  Structure structure_;
  /// The places of each original row's entries in the Jacobian.
  std::vector<std::vector<int>> entries_;
};

}  // namespace orcon::job
