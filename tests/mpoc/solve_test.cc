#include "support/problems.h"

namespace orcon::tests {
namespace {

using testing::HasSubstr;

struct Textbook {
  const char* names;
  const char* objective;
  const char* constraints;
  double minimum;
};

void expect_minimum(const std::vector<Textbook>& problems) {
  for (const auto& [names, objective, constraints, minimum] : problems) {
    const Result result = solved(algebraic(names, objective, constraints));
    EXPECT_EQ(result.status, Status::stationary) << objective << ": " << result.message;
    EXPECT_NEAR(result.objective, minimum, minimum == 0 ? 1e-9 : 1e-7 * std::abs(minimum))
        << objective;
  }
}

Instance second_toy() { return algebraic("x, y", "(x - 1)^2/2 + (y - 1)^2/2", "x <= 0 or y <= 0"); }

}  // namespace

TEST(Solve, FindsTheMinimaOfComplementarityProblems) {
  expect_minimum(
      {{"x, y", "(x - 1)^2 + (y - 2)^2", "x >= 0 complements y >= 0", 1},
       {"x, y", "x^2 + y^2", "x >= 0 complements y >= 0", 0},
       {"x, y, z", "x + y - z", "z <= 4*x; z <= 4*y; x >= 0 complements y >= 0", 0},
       // Bard's bilevel program, with its minimum at (1, 0).
       {"x, y, a, b, c", "(x - 5)^2 + (2*y + 1)^2",
        "x >= 0; y >= 0; 2*(y - 1) - 1.5*x + a - 0.5*b + c = 0; 3*x - y >= 3 complements a >= 0;"
        "x - 0.5*y <= 4 complements b >= 0; x + y <= 7 complements c >= 0",
        17},
       {"x, y", "exp(x) - 2*x + (y - 0.5)^4", "x >= 0 complements y >= 0",
        2 - 2 * std::log(2.0) + 0.0625},
       {"x, y", "(x - 2)^2 + (y - 1)^2", "y >= 0 complements 1 - x^2 - y >= 0", 1.8433476230225}});
}

TEST(Solve, FindsTheMinimaOfProblemsWithVanishingConstraints) {
  const char* truss = "x >= 0; y >= 0; x <= 0 or x + y >= 5*sqrt(2); y <= 0 or x + y >= 5";
  expect_minimum(
      {{"x, y", "4*x + 2*y", truss, 0},
       {"x, y", "4*x + 2*y + 0*x^3", truss, 0},
       {"x, y", "4*x + 2*y",
        "x >= 0; y >= 0; x + y >= 3; x <= 0 or x + y >= 5*sqrt(2); y <= 0 or x + y >= 5", 10},
       {"x, y", "(x - 0.5)^2 + (y - 2)^2", "x >= 0; x <= 0 or x^2 + y^2 <= 1", 0.25}});
}

TEST(Solve, FindsTheMinimaOfDisjunctionsWithManyAlternatives) {
  expect_minimum(
      {{"x, y, z", "(x - 3)^2 + (y - 2)^2 + (z - 1)^2", "x <= 0 or y <= 0 or z <= 0", 1},
       {"x, y", "(x - 3)^2 + (y - 1)^2", "(x >= 4 and y <= 1) or x <= 0 or y >= 3", 1},
       {"x", "(x - 4.2)^2", "x = 1 or x = 3 or x = 5 or x = 7 or x = 9", 0.64},
       {"x", "cosh(x - 4.2)", "x = 1 or x = 3 or x = 5 or x = 7", std::cosh(0.8)},
       {"x, y", "x^2 + y^2",
        "(x - 5)^2 + y^2 <= 1 or x^2 + (y - 4)^2 <= 1 or (x + 3)^2 + (y + 4)^2 <= 9", 4},
       {"x, y", "(x - 1)^2 + (y + 2)^2", "x = 0 or y = 0", 1},
       {"x, y", "-x - 2*y", "(0 <= x <= 1 and 0 <= y <= 2) or (0 <= x <= 4 and 0 <= y <= 1)", -6},
       {"x, y", "-x*y", "0 <= x <= 3; 0 <= y <= 2; x <= 1 or y <= 1", -3}});
}

TEST(Solve, IsNotMisledByBadScaling) {
  expect_minimum(
      {{"x, y", "(1e6*x - 1)^2 + (1e-6*y - 2)^2", "x <= 0 or y <= 0", 1},
       {"x, y", "1e-12 * ((x - 1)^2 + (y - 2)^2)", "1e-9*x <= 0 or 1e9*y <= 0", 1e-12},
       {"x, y", "1e12 * ((x - 2)^2 + (y - 1)^2)", "1e-9*x >= 0 complements 1e7*y >= 0", 1e12},
       {"x, y, z", "(x/1e5 - 3)^2 + (1e5*y - 2)^2 + (z - 1)^2", "z <= 0 or x <= 0 or y <= 0", 1},
       {"x, y", "1e-8 * (cosh(1e-4*x - 1) + cosh(1e4*y - 2))", "x <= 0 or y <= 0",
        1e-8 * (std::cosh(1.0) + 1)},
       {"x, y", "x^2 + y^2", "(x - 5e-6)^2 + y^2 <= 1e-12 or x^2 + (y - 4e-6)^2 <= 1e-12", 9e-12},
       {"x, y", "(x - 1e6 - 1)^2 + (y - 1e6 - 2)^2", "x <= 1e6 or y <= 1e6", 1},
       {"x, y", "(x - 1)^2 + (y - 2)^2", "-1e12 <= x <= 1e12; y <= 1e15; x <= 0 or y <= 0", 1}});
}

TEST(Solve, CopesWithRedundantEquationsAndExtremeStarts) {
  expect_minimum({{"x, y", "x^4 + y^4", "x + y = 2; x - y = 0; 2*x + 2*y = 4; x <= 1 or y <= 0", 2},
                  {"x, y", "(x - 3)^4 + y^2", "x + y = 2; 2*x + 2*y = 4; x <= 2 or y >= 5", 1}});
  for (const double start : {1e-12, 1e8}) {
    const Result result = solved(
        algebraic("x, y", "(x - 1)^4 + x^2 + (y - 2)^2", "x <= 0 or y <= 0"), {}, {start, start});
    EXPECT_NEAR(result.objective, 1, 1e-9);
    EXPECT_TRUE(result.stationarity.mpoc_licq);
  }
}

TEST(Solve, LeavesTheWeaklyStationaryOriginOnlyWithPolish) {
  for (const Schedule schedule : {Schedule::automatic, Schedule::paper}) {
    Options options;
    options.schedule = schedule;
    const Result polished = solved(second_toy(), options, {2, 2});
    EXPECT_NEAR(polished.objective, 0.5, 1e-12);
    EXPECT_EQ(polished.stationarity.kind, Stationarity::S);
    options.polish = false;
    const Result plain = solved(second_toy(), options, {2, 2});
    EXPECT_TRUE(plain.feasible());
    EXPECT_EQ(plain.stationarity.kind, plain.objective > 0.9 ? Stationarity::W : Stationarity::S);
  }
}

TEST(Solve, FollowsThePapersSchedule) {
  Options options;
  options.schedule = Schedule::paper;
  options.polish = false;
  const Result result =
      solved(algebraic("x, y", "(x - 1)^2 + (y - 3)^2", "x <= 0 or y <= 0"), options, {0, 3});
  ASSERT_EQ(result.relaxation.size(), 2U);
  EXPECT_DOUBLE_EQ(result.relaxation[0].t, 1e-2);
  EXPECT_DOUBLE_EQ(result.relaxation[1].t, 1e-4);
  EXPECT_NEAR(result.or_violation, 1e-4 / 3, 1e-6);
}

TEST(Solve, NeverCallsAnInfeasibleProblemSolved) {
  EXPECT_EQ(solved(algebraic("x", "x^2", "x >= 1; x <= 0")).status, Status::infeasible);
  EXPECT_EQ(solved(algebraic("x, y", "x^2", "x >= 1; y >= 1; x <= 0 or y <= 0")).status,
            Status::infeasible);
  EXPECT_FALSE(
      solved(algebraic("x, y", "x^2", "1e-9*x >= 1e-9; y >= 1; 1e-9*x <= 0 or 1e-9*y <= 0"))
          .feasible());
  const Result nonlinear = solved(algebraic("x, y", "x", "x^2 + y^2 <= 1; x >= 2 or y >= 2"));
  EXPECT_EQ(nonlinear.status, Status::failed);
  EXPECT_THAT(nonlinear.message, HasSubstr("infeasible"));
}

TEST(Solve, NeverCallsAnUnboundedProblemSolved) {
  for (const char* objective :
       {"-x", "-x^2 - x", "(y - 1)^2 - x", "-x^3 - x", "-exp(x)", "-log(1 + (x + 1)^2)"}) {
    const Result result = solved(algebraic("x, y", objective, "x <= 0 or y <= 0"));
    EXPECT_EQ(result.status, Status::failed) << objective;
    EXPECT_THAT(result.message, HasSubstr("unbounded")) << objective;
  }
}

TEST(Solve, NamesAFormulaThatIsNaNAtTheStart) {
  const Result result = solved(algebraic("x", "sqrt(x) + x^2", ""), {}, {-1});
  EXPECT_EQ(result.status, Status::failed);
  EXPECT_THAT(result.message, HasSubstr("the objective is not finite"));
  EXPECT_NEAR(solved(algebraic("x", "x - log(x)", "x >= 0")).objective, 1, 1e-12);
}

TEST(Solve, RefusesInconsistentArguments) {
  EXPECT_THROW((void)solve(second_toy().problem(), Vector::Zero(3)), std::invalid_argument);
  Options options;
  options.ipopt_options = {{"no_such_option", "1"}};
  EXPECT_THROW((void)solve(second_toy().problem(), {}, options), std::invalid_argument);
}

}  // namespace orcon::tests
