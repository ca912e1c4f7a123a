#pragma once

#include <orcon/problem.h>

#include <map>
#include <vector>

#include "core/rule.h"
#include "formulas/expression.h"

namespace orcon::formulas {

/// A formula with exact sparse derivatives. It is split into a linear part and nonlinear terms,
/// and Sacado differentiates each term in its own few variables.
class SmoothFunction {
 public:
  explicit SmoothFunction(const Expression& formula);

  [[nodiscard]] double value(const Vector& x) const;

  /// The variable of each entry of gradient(); variables may repeat.
  [[nodiscard]] std::vector<int> gradient_pattern() const;
  void append_gradient(const Vector& x, std::vector<double>& entries) const;

  /// The place of each entry of the Hessian's lower triangle; places may repeat.
  [[nodiscard]] std::vector<Entry> hessian_pattern() const;
  void append_hessian(const Vector& x, double weight, std::vector<double>& entries) const;

  [[nodiscard]] bool is_linear() const { return terms_.empty(); }
  [[nodiscard]] double constant() const { return constant_; }
  /// The nonzero coefficients of the linear part, by variable.
  [[nodiscard]] const std::map<int, double>& coefficients() const { return coefficients_; }
  [[nodiscard]] LinearRow linear_part() const { return {coefficients_, constant_}; }

 private:
  struct Term {
    double factor = 1;
    /// In variables that are numbered by their place in `variables`.
    Expression formula;
    std::vector<int> variables;
  };

  void add(const Expression& formula, double factor);

  double constant_ = 0;
  double constant_error_ = 0;
  std::map<int, double> coefficients_;
  std::vector<Term> terms_;
};

}  // namespace orcon::formulas
