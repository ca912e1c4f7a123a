#include "mpoc/feasibility.h"
#include "mpoc/polish/penalty.h"
#include "support/problems.h"

namespace orcon::tests {
namespace {

Instance with_curved_sides() {
  return algebraic("x, y, z", "exp(x) + (y - 1)^2 + z^4",
                   "x*y + z >= 0 complements z >= 0; sin(x) <= 0.5 or y^2 + z >= 2; x + y <= 3");
}

void expect_true_derivatives(const Problem& problem, const Vector& x) {
  constexpr double step = 1e-6;
  const Vector weights = Vector::LinSpaced(problem.structure().row_count(), -1, 2);
  const auto value = [&](const Vector& at) {
    return problem.objective(at) + weights.dot(problem.rows(at));
  };
  const auto slope = [&](const Vector& at) -> Vector {
    return problem.gradient(at) + jacobian_matrix(problem, at).transpose() * weights;
  };
  const Matrix hessian = hessian_matrix(problem, x, weights);
  for (int j = 0; j < length(x); ++j) {
    const Vector shift = step * Vector::Unit(x.size(), j);
    EXPECT_NEAR((value(x + shift) - value(x - shift)) / (2 * step), slope(x)[j], 1e-6);
    EXPECT_LT(max_norm((slope(x + shift) - slope(x - shift)) / (2 * step) - hessian.col(j)), 1e-5);
  }
}

}  // namespace

TEST(LiftedProblem, HasTheSidesOfTheOriginalAsVariables) {
  const Instance instance = with_curved_sides();
  const Problem& original = instance.problem();
  const Vector x = instance.finest().complete(to_vector({0.9, 0.4, 0.7}));
  const LiftedProblem lifted(original, x);
  const Vector point = lifted.lifted(x);
  EXPECT_EQ(lifted.original_part(point), x);
  EXPECT_EQ(lifted.objective(point), original.objective(x));
  ASSERT_EQ(lifted.structure().pairs.size(), 2U);
  for (const auto& [first, second] : lifted.structure().pairs) {
    for (const int row : {first, second})
      EXPECT_NEAR(lifted.side(row).at(point), original.rows(x)[lifted.side(row).original_row],
                  1e-12);
  }
  // z stands for itself, and both uses of x*y + z share one variable.
  EXPECT_EQ(length(point), length(x) + 3);
}

TEST(LiftedProblem, AndItsPenaltyHaveTrueDerivatives) {
  const Instance instance = with_curved_sides();
  const Vector x = instance.finest().complete(to_vector({0.53, 0.4, 0.7}));
  const LiftedProblem lifted(instance.problem(), x);
  PenalizedProblem penalized(lifted);
  penalized.weight = 3;
  expect_true_derivatives(lifted, lifted.lifted(x));
  expect_true_derivatives(penalized, lifted.lifted(x));
}

TEST(Repeats, AreNotFoundInRowsThatOnlyTouch) {
  const Instance instance = algebraic("x, y", "x^4 + y^2", "x + y <= 0 or x + y + x^3 <= 0");
  const Problem& problem = instance.problem();
  const auto [first, second] = problem.structure().pairs.at(0);
  const std::vector<Repeat> repeats = find_repeats(problem, Vector::Zero(2));
  EXPECT_NE(repeats[first].index, repeats[second].index);
}

TEST(Units, IgnoreWhatIsLeftOfAnEquationThatTheStartMeets) {
  const Instance instance = algebraic("x, y", "1e4*(x^2 + y^2)", "x*y = 1; x + y^2 = 2");
  const auto units_at = [&](double x) {
    return estimate_units(instance.problem(), to_vector({x, 1})).rows;
  };
  EXPECT_LT(max_norm(units_at(1 + 1e-13) - units_at(1)), 1e-9);
}

TEST(Runaway, NeedsEachRowToHoldBesideItsOwnTerms) {
  const Instance instance = algebraic("x, y", "-x", "x*y^2 <= x^2; y^2 <= 1");
  const ScaledProblem problem(instance.problem(), {Vector::Ones(2), Vector::Ones(2), 1});
  const auto falls_at = [&](double y) {
    return keeps_falling(problem, to_vector({1e13, y}), Vector::Zero(2), 1e-7, false);
  };
  EXPECT_TRUE(falls_at(0.5));
  EXPECT_FALSE(falls_at(3));
}

}  // namespace orcon::tests
