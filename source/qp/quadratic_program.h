#pragma once

#include "core/algebra.h"

namespace orcon::qp {

/// The coefficients of min x'Hx/2 + c'x + constant with linear rows Ax + offset.
struct QuadraticData {
  Bounds variables;
  /// The lower triangle of H.
  Triplets hessian;
  Vector linear;
  double constant = 0;
  Triplets jacobian;
  std::vector<double> offsets;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<OrPair> pairs;

  explicit QuadraticData(int variable_count)
      : variables(unbounded(variable_count)), linear(Vector::Zero(variable_count)) {}

  /// Adds a row without coefficients and returns its index.
  int add_row(double offset, double lower = -infinity, double upper = infinity);
};

/// A sparse quadratic program with or-constraints.
class QuadraticProgram final : public Problem {
 public:
  explicit QuadraticProgram(const QuadraticData& data);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override;
  [[nodiscard]] Vector gradient(const Vector& x) const override;
  [[nodiscard]] Vector rows(const Vector& x) const override;
  [[nodiscard]] Vector jacobian(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

 private:
  Structure structure_;
  RowMatrix lower_hessian_;
  Vector linear_;
  double constant_;
  RowMatrix jacobian_;
  Vector offsets_;
};

}  // namespace orcon::qp
