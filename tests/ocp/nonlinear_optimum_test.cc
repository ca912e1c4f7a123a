#include "ocp/step_control.h"
#include "support/varying.h"

namespace orcon::tests {
namespace {

Overrides two_heaters(const Overrides& more) {
  return with_more({"Time/Steps = 8", "Boundary west/Type = convective",
                    "Boundary west/Transfer coefficient = 2", "Boundary east/Type = fixed",
                    "Control u/Region = first", "Control u/Gain = 9", "Control u/Shape = steps",
                    "Control v/Temperature of = east", "Sensor probe/Point = 0.3",
                    "Sensor probe/Desired = 1 + sin(5*t)", "Sensor hot/Statistic = max",
                    "Objective/H1 weight = 1e-3",
                    "Constraints/List = u <= 0 or v <= 0; -2 <= u <= 2; -2 <= v <= 2; hot <= 1.7",
                    "Time/Tolerance = 1e-4"},
                   more);
}

/// A body that stays even, with T' = u - T^2 from 0.
Overrides even_body(const Overrides& more) {
  return with_more(
      {"Time/End time = 4", "Time/Steps = 16", "Control u/Region = all",
       "Heat equation/Source = -temperature*abs(temperature)", "Sensor mean/Region = all"},
      more);
}

}  // namespace

TEST(TimeVarying, KeepsTheProofAndTheOptimumOfTheModes) {
  SlabCase constant({1, true}, 3, two_heaters({"Solver/Prove global = true"}));
  SlabCase varying({1, true}, 3,
                   two_heaters({"Solver/Prove global = true", "Sensor meter/Boundary = west",
                                "Sensor meter/Quantity = heat flow"}));
  const Result expected = constant.optimize();
  const Result found = varying.optimize();
  ASSERT_TRUE(varying.scenario.body.varies);
  EXPECT_EQ(found.status, Status::optimal);
  EXPECT_NEAR(found.objective / expected.objective, 1, 1e-3);
  EXPECT_LT((varying.controls - constant.controls).norm(), 1e-2 * constant.controls.norm());
}

TEST(TimeVarying, SpendsWhereThePowerIsGreatest) {
  const Overrides pump{"Control u/Region = all", "Control u/Power = 1 + t", "Control u/Price = 1",
                       "Control u/Shape = steps", "Sensor mean/Region = all"};
  // The last two steps bring 15/32 and 13/32.
  SlabCase problem({1, true}, 1,
                   with_more(pump, {"Constraints/List = 0 <= u <= 1; final(mean) >= 0.875"}));
  const Result found = problem.optimize();
  EXPECT_NEAR(found.objective, 0.5, 1e-6);
  EXPECT_NEAR(found.lower_bound.value_or(0), 0.5, 1e-4);
  EXPECT_EQ(SlabCase({1, true}, 1,
                     with_more(pump, {"Constraints/List = 0 <= u <= 1; final(mean) >= 1.52"}))
                .optimize()
                .status,
            Status::infeasible);
}

TEST(NonlinearOptimum, FindsTheControlsThatMadeTheTarget) {
  SlabCase problem(
      {2, true}, 1,
      with_every_effect({probe_in({2, true}), "Objective/Desired state =", "Sensor probe/Desired =",
                         "Sensor skin/Desired =", "Objective/L2 weight = 0",
                         "Objective/H1 weight = 0", "Control valve/Desired = 0.2 + t/2",
                         "Control plate/Desired = 30", "Control pump/Desired = 0.6",
                         "Variables/Start = 0.1", "Constraints/List = 0 <= valve <= 1"}));
  const double at_start = problem.full_objective(Matrix::Constant(5, 5, 0.1));
  EXPECT_LT(problem.optimize().objective, 1e-6 * at_start);
}

TEST(NonlinearOptimum, RidesACurvedLimitAndClaimsNoBound) {
  SlabCase problem({1, true}, 0,
                   even_body({"Control u/Price = -1", "Control u/Shape = steps",
                              "Heat equation/Initial state = 2", "Solver/Prove global = true",
                              "Constraints/List = 0 <= u <= 20; mean <= 2"}));
  const Result found = problem.optimize();
  EXPECT_EQ(found.status, Status::stationary);
  EXPECT_FALSE(found.lower_bound);
  EXPECT_THAT(found.message, testing::HasSubstr("nonlinear"));
  EXPECT_NEAR(found.objective, -16, 1e-3);
  EXPECT_LE(found.constraint_violation, 1e-4);
}

TEST(NonlinearOptimum, ReachesALimitThatTheFirstLinearisationDenies) {
  // About the start, u = 1, the gain u^3 promises at most 4.
  SlabCase problem(
      {1, true}, 0,
      {"Control u/Price = 1", "Control u/Shape = constant", "Heat equation/Source = u^3",
       "Sensor mean/Region = all", "Constraints/List = 0 <= u <= 2; final(mean) >= 5.832"});
  EXPECT_NEAR(problem.optimize().objective, 1.8, 1e-4);
}

TEST(NonlinearOptimum, GivesTheColdestSpotItsDoseFromAStartThatGivesNone) {
  const Overrides can{"Time/Steps = 6",
                      "Heat equation/Initial state = 60",
                      "Heat equation/Conductivity = 1.5",
                      "Boundary east/Type = fixed",
                      "Control steam/Temperature of = east",
                      "Control steam/Shape = constant",
                      "Control steam/Price = 1",
                      "Reaction dose/Rate = 100 * 10^((temperature - 121)/10)",
                      "Sensor least/Quantity = dose",
                      "Sensor least/Statistic = min",
                      "Constraints/List = 20 <= steam <= 135; final(least) >= 6"};
  SlabCase problem({1, true}, 4, can);
  double too_cold = 20;
  double enough = 135;
  while (enough - too_cold > 1e-3) {
    const double steam = (too_cold + enough) / 2;
    const double dose =
        problem.heat.simulate(Matrix::Constant(1, 7, steam), std::nullopt).sensors(0, 6);
    (dose < 6 ? too_cold : enough) = steam;
  }
  const Result found = problem.optimize();
  EXPECT_EQ(found.status, Status::stationary);
  EXPECT_NEAR(found.objective, enough, 0.02);
}

TEST(NonlinearOptimum, IsInfeasibleOnlyByRulesWithoutSensors) {
  const auto outcome_of = [](const std::string& rule) {
    return SlabCase({1, true}, 0,
                    even_body({"Control u/Price = 1", "Constraints/List = 0 <= u <= 4; " + rule}))
        .run();
  };
  const Outcome beyond = outcome_of("final(mean) >= 3");
  EXPECT_EQ(beyond.result.status, Status::failed);
  EXPECT_THAT(beyond.result.message, testing::HasSubstr("breaks 'final(mean) >= 3' by 1"));
  ASSERT_NE(beyond.nearest, nullptr);
  EXPECT_NEAR(beyond.nearest->simulation->sensors(0, 16), 2, 0.02);
  const Outcome crossing = outcome_of("mean <= 9; integral(u) >= 17");
  EXPECT_EQ(crossing.result.status, Status::infeasible);
  EXPECT_EQ(crossing.conflict.size(), 2U);
}

TEST(NonlinearOptimum, FindsTheBestOfAllSchedulesOfARelay) {
  SlabCase problem(
      {1, true}, 0,
      even_body({"Time/Steps = 8", "Control u/Levels = 0, 2", "Sensor mean/Desired = 0.6 + t/8"}));
  double least = infinity;
  for (int bits = 0; bits < 1 << 8; ++bits) {
    const Matrix schedule = Matrix::NullaryExpr(
        1, 9, [&](long /*row*/, long node) { return 2.0 * ((bits >> std::min(node, 7L)) & 1); });
    least = std::min(least, problem.full_objective(schedule));
  }
  EXPECT_NEAR(problem.optimize().objective / least, 1, 2e-3);
}

TEST(NonlinearOptimum, StepsBackFromARunaway) {
  // From the middle of the bounds, and under the first plans, the body ignites.
  SlabCase problem({1, true}, 0,
                   {"Control u/Region = all", "Control u/Shape = constant",
                    "Heat equation/Source = temperature^2",
                    "Sensor mean/Desired = 1.5 * tan(1.5*t)", "Constraints/List = 0 <= u <= 100"});
  ASSERT_TRUE(problem.optimize().feasible());
  EXPECT_NEAR(problem.controls(0, 0), 2.25, 0.01);
}

TEST(NonlinearOptimum, ControlsWithoutEffectLeaveTheirOwnCost) {
  SlabCase problem({1, true}, 1,
                   {"Heat equation/Source = -u * temperature", "Control u/Price = 1",
                    "Sensor mean/Desired = 1", "Constraints/List = 0.25 <= u <= 1; mean <= 3"});
  EXPECT_NEAR(problem.optimize().objective, 0.75, 1e-6);
}

TEST(StepControl, DampsARefusedStepByTheCurvatureThatItMissed) {
  StepControl control;
  NewtonStep step{{10, 0}, {}, 8, Standing{11, 0}, 0.5, 10, 1e-3};
  EXPECT_FALSE(control.accepts(step));
  EXPECT_DOUBLE_EQ(control.damping * step.squared_length / 2, 3);
  EXPECT_TRUE(control.accepts_part(step, 0.5, {9.5, 0}));
  step.reached = {8.1, 0};
  EXPECT_TRUE(control.accepts(step));
  EXPECT_DOUBLE_EQ(control.damping, 3);
}

TEST(StepControl, SkipsHalfOfAStepThatHasLostFarMoreThanItPromised) {
  const StepControl control;
  EXPECT_EQ(control.share_to_try({{10, 0}, {}, 8, Standing{11, 0}, 0.5, 10, 1e-3}), 0.5);
  EXPECT_EQ(control.share_to_try({{10, 0}, {}, 8, Standing{20, 0}, 0.5, 10, 1e-3}), 0.25);
  EXPECT_EQ(control.share_to_try({{10, 0}, {}, 8, {}, 0.5, 10, 1e-3}), 0.5);
}

TEST(StepControl, LetsTheObjectiveRiseForTheLimits) {
  StepControl control;
  EXPECT_TRUE(control.accepts({{10, 0.01}, {}, 14, Standing{14, 0.001}, 1, 10, 1e-3}));
  EXPECT_FALSE(control.accepts({{10, 0.01}, {}, 14, Standing{14, 0.008}, 1, 10, 1e-3}));
}

}  // namespace orcon::tests
