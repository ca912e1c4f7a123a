#include "support/problems.h"

namespace orcon::tests {

TEST(Algebraic, HasExactDerivativesOfEveryFunction) {
  for (const std::string function :
       {"sin", "cos", "tan",   "asin", "acos", "atan", "sinh", "cosh",  "tanh", "asinh", "atanh",
        "exp", "log", "log10", "log2", "sqrt", "abs",  "sign", "floor", "ceil", "-",     "1/"}) {
    SCOPED_TRACE(function);
    expect_exact_derivatives(
        algebraic("x, y", function + "(x*y) * y", function + "(x/y) <= x^2").problem(),
        to_vector({0.3, 0.8}));
  }
  const char* mixed =
      "x^y + 2^x*y^1.5 + y^-2 + atan2(x, y) + acosh(2 + x*y) + min(x, y, 1)*max(x*y, 0) + 3*(x + "
      "y^2)/4";
  expect_exact_derivatives(algebraic("x, y", mixed, "").problem(), to_vector({0.3, 0.8}));
}

TEST(Algebraic, HasExactDerivativesOfPowersAtZeroAndBelow) {
  for (const double x : {0.0, -0.7})
    expect_exact_derivatives(algebraic("x, y", "x^2 + y^3 + (x + y)^2*y^1", "").problem(),
                             to_vector({x, 0}));
}

TEST(Algebraic, KeepsDerivativesSparse) {
  std::string names = "x0";
  std::string objective = "0";
  for (int k = 1; k < 1000; ++k) {
    names += ", x" + std::to_string(k);
    objective += " + (x" + std::to_string(k) + " - x" + std::to_string(k - 1) + "^2)^2";
  }
  EXPECT_EQ(algebraic(names, "0.5*(" + objective + ")", "").problem().structure().hessian.size(),
            3U * 999);
}

TEST(Algebraic, TurnsRowsInOneVariableIntoBounds) {
  const Instance instance = algebraic("x, y", "x", "-2*x <= 4; 3 >= x; y/2 = 1; x + y <= 9");
  const Structure& structure = instance.problem().structure();
  EXPECT_EQ(structure.variables.lower, to_vector({-2, 2}));
  EXPECT_EQ(structure.variables.upper, to_vector({3, 2}));
  EXPECT_EQ(structure.row_count(), 1);
}

}  // namespace orcon::tests
