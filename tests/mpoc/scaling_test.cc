#include "mpoc/scaling.h"

#include "support/problems.h"

namespace orcon::tests {

TEST(Scaling, LeavesAWellScaledProblemAlone) {
  const Instance instance = algebraic("x, y", "(x - 1)^2 + (y - 2)^2", "x + y <= 1 or x >= 3");
  EXPECT_EQ(estimate_units(instance.problem(), Vector::Zero(2)).variables, Vector::Ones(2));
}

TEST(Scaling, FindsTheUnitsOfVariablesAndObjective) {
  const Instance instance =
      algebraic("x, y", "1e-9 * ((1e6*x - 1)^2 + (1e-5*y - 1)^2)", "x <= 0 or y <= 0");
  const Units units = estimate_units(instance.problem(), Vector::Zero(2));
  EXPECT_NEAR(std::log10(units.variables[0]), -6, 0.5);
  EXPECT_NEAR(std::log10(units.variables[1]), 5, 0.5);
  EXPECT_NEAR(std::log10(units.objective), -9, 0.5);
}

TEST(Scaling, KeepsDerivativesExact) {
  const Instance instance = algebraic("x, y", "x^2*y + exp(y)", "x*y <= 1 or sin(x) >= y");
  expect_exact_derivatives(
      ScaledProblem(instance.problem(), {to_vector({2, 0.5}), to_vector({3, 0.1}), 7}),
      to_vector({0.3, 0.8}));
}

}  // namespace orcon::tests
