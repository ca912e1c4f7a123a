#pragma once

#include "core/algebra.h"

namespace orcon::mpoc {

/// A problem that is another one, except for what it overrides. Any variables of its own follow the
/// original's. It refers to the original.
class ExtendedProblem : public Problem {
 public:
  [[nodiscard]] Vector original_part(const Vector& x) const {
    return x.head(original_.structure().variable_count());
  }

  [[nodiscard]] const Structure& structure() const final { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override {
    return original_.objective(original_part(x));
  }
  [[nodiscard]] Vector gradient(const Vector& x) const override {
    Vector values = original_.gradient(original_part(x));
    values.conservativeResizeLike(Vector::Zero(x.size()));
    return values;
  }
  [[nodiscard]] Vector rows(const Vector& x) const override { return original_.rows(x); }
  [[nodiscard]] Vector jacobian(const Vector& x) const override { return original_.jacobian(x); }

 protected:
  ExtendedProblem(const Problem& original, Structure structure)
      : original_(original), structure_(std::move(structure)) {}

  const Problem& original_;
  Structure structure_;
};

}  // namespace orcon::mpoc
