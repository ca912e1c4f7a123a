#include "mip/exact/exact_tree.h"

#include "support/random_programs.h"

namespace orcon::tests {

TEST(ExactSearch, AgreesWithTheEnumerationOfBranches) {
  for (unsigned int seed = 0; seed < 150; ++seed) {
    const QuadraticProgram problem(random_program(seed, 4));
    Budget budget;
    const ExactResult result =
        solve_exactly(*exact_program_of(problem),
                      Vector::Zero(problem.structure().variable_count()), 1e11, budget);
    const double least = enumerate_branches(problem);
    if (std::isfinite(least)) {
      EXPECT_NEAR(result.objective, least, 1e-7 * (1 + std::abs(least))) << seed;
    }
    using Verdict = ExactResult::Verdict;
    EXPECT_EQ(result.verdict, std::isfinite(least)
                                  ? Verdict::optimal
                                  : (least > 0 ? Verdict::infeasible : Verdict::unbounded))
        << seed;
  }
}

TEST(ExactSearch, LeavesTheVerdictOpenWhenItsWorkRunsOut) {
  const Instance instance = algebraic("x, y", "(x - 1)^2 + (y - 1)^2", "x <= 0 or y <= 0");
  Budget budget;
  const ExactResult result =
      solve_exactly(*instance.finest().exact_form(), Vector::Zero(2), 1, budget);
  EXPECT_EQ(result.verdict, ExactResult::Verdict::open);
  EXPECT_LE(result.lower_bound, 1);
}

TEST(ExactSearch, GivesTheRightValuesWhereScalesDifferOrRowsAreNearlyParallel) {
  const std::vector<std::pair<Instance, double>> cases{
      {algebraic("x, y", "1e-14*x^2 + y^2", "x <= 0; x + y >= 1 or y >= 3"), 1},
      {algebraic("x, y",
                 "(x + 1.7e9*y - 1)^2 + (x + (1.7e9 + 60)*y - 2)^2 + (x + (1.7e9 + 120)*y - 3)^2",
                 "-1e9 <= x <= 1e9; -1 <= y <= 1"),
       0},
      {algebraic("x, y, z", "z^2",
                 "x + 2019*y + 2019^2*z = 1; x + 2020*y + 2020^2*z = 3; x + 2021*y + 2021^2*z = 2"),
       2.25},
      {algebraic("x, y, z",
                 "(x + 2019*y + 2019^2*z - 1)^2 + (x + 2020*y + 2020^2*z - 3)^2 + "
                 "(x + 2021*y + 2021^2*z - 2)^2",
                 ""),
       0},
      {algebraic("x, y", "(x - 1)^2 + (y - 2)^2 - 3e15", "x <= 0 or y <= 0"), 1 - 3e15},
      {algebraic("x, y", "(x - 1)^2 + y^2", "x <= 0.3 - 0.1*3; x >= 0; x + y = 0.1 + 0.2"), 1.09}};
  for (const auto& [instance, minimum] : cases) {
    EXPECT_TRUE(solved(instance).feasible()) << minimum;
    EXPECT_DOUBLE_EQ(solved(instance).objective, minimum);
    const Result proven = solved(instance, proving());
    EXPECT_EQ(proven.status, Status::optimal) << minimum;
    EXPECT_DOUBLE_EQ(proven.objective, minimum);
  }
}

}  // namespace orcon::tests
