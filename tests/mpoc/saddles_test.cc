#include "support/problems.h"

namespace orcon::tests {

TEST(LocalSolve, LeavesAMaximumOrASaddleOfTheObjective) {
  const std::vector<std::tuple<const char*, const char*, double>> cases{
      {"(x^2 - 1)^2 + (y^2 - 4)^2", "", 0},      {"x^2 + (y^2 - 1)^2", "x <= 1 or y <= -5", 0},
      {"x*y", "-1 <= x <= 1; -1 <= y <= 1", -1}, {"x^3 + y^2", "x^2 <= 1", -1},
      {"x^6 - x^4 + y^2", "", -4.0 / 27},        {"cos(x) + cos(y)", "x = y", -2},
      {"-x^2 + y", "x^2 + y^2 = 1", -1.25}};
  for (const auto& [objective, constraints, minimum] : cases) {
    const Result result = solved(algebraic("x, y", objective, constraints));
    EXPECT_EQ(result.status, Status::stationary) << objective;
    EXPECT_NEAR(result.objective, minimum, 1e-7) << objective;
  }
}

TEST(LocalSolve, LeavesAMaximumOrASaddleOfTheViolation) {
  for (const auto& [constraints, minimum] : {std::pair{"x^2 + y^2 >= 1", 1.0},
                                             {"x*y >= 1", std::sqrt(8.0)},
                                             {"x^4 = 16", 4.0},
                                             {"x^3 <= -1", 1.0},
                                             {"x^2 >= 1 or y >= 3", 1.0}}) {
    const Result result = solved(algebraic("x, y", "x^2 + 2*y^2", constraints));
    EXPECT_EQ(result.status, Status::stationary) << constraints;
    EXPECT_NEAR(result.objective, minimum, 1e-7) << constraints;
  }
}

TEST(LocalSolve, StaysAsPublishedWithoutPolish) {
  Options options;
  options.polish = false;
  EXPECT_EQ(solved(algebraic("x, y", "(x^2 - 1)^2 + (y^2 - 4)^2", ""), options).objective, 17);
}

}  // namespace orcon::tests
