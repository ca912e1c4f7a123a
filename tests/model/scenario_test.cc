#include "formulas/smooth_function.h"
#include "support/slabs.h"

namespace orcon::tests {
namespace {

Job with_scenario(Job job, const Scenario& scenario) {
  job.heat = std::make_shared<const Scenario>(scenario);
  return job;
}

Overrides with_constant(double k) {
  return {fmt::format("Constants/k = {}", k),
          "Constants/twice = 2*k",
          "Heat equation/Conductivity = twice*(1 + x)",
          "Boundary east/Type = convective",
          "Boundary east/Transfer coefficient = k^2",
          "Boundary east/Temperature = k*t",
          "Control u/Region = first",
          "Control u/Gain = 1/k",
          "Control u/Desired = sin(k*t)",
          "Sensor end/Boundary = east"};
}

const Overrides pulse_case{"Control u/Region = first",
                           "Control v/Region = second",
                           "Objective/Desired state = x*sin(6*t)",
                           "Objective/L2 weight = 1e-3",
                           "Objective/H1 weight = 1e-5",
                           "Constraints/List = u >= 0 or v >= 0"};

}  // namespace

TEST(Scenario, WithAnotherConstantIsTheOneThatWouldHaveBeenRead) {
  SlabCase read({2, true}, 2, with_constant(3));
  SlabCase original({2, true}, 2, with_constant(0.5));
  const Matrix before = original.simulate().sensors;
  HeatCase varied(with_scenario(original.job,
                                original.scenario.substituted({{{"k", Expression::constant(3)}}})));
  const Matrix after = varied.heat.simulate(desired_controls(varied.scenario), {}).sensors;
  EXPECT_LT((after - read.simulate().sensors).norm(), 1e-12);
  EXPECT_GT((after - before).norm(), 0.1);
  EXPECT_EQ(original.simulate().sensors, before);
}

TEST(Scenario, HasFormulasThatCanBeDifferentiatedByAConstant) {
  const SlabCase slab({1, true}, 0, with_constant(0.5));
  const Expression conductivity = slab.scenario.body.given("Conductivity").at(0)->formula();
  const SmoothFunction in_k(conductivity.substituted({{{"k", Expression::unknown(4)}}}));
  std::vector<double> slopes;
  in_k.append_gradient(to_vector({0.25, 0, 0, 0, 0.5}), slopes);
  double by_k = 0;
  for (int k = 0; k < length(slopes); ++k) by_k += in_k.gradient_pattern()[k] == 4 ? slopes[k] : 0;
  EXPECT_DOUBLE_EQ(by_k, 2.5);
}

TEST(UnevenSteps, HaveTheirOwnTimesAndPositions) {
  const TimeGrid grid = TimeGrid::through({0, 0.1, 0.2, 0.7, 1.2, 2});
  EXPECT_DOUBLE_EQ(grid.time(2.5), 0.45);
  EXPECT_DOUBLE_EQ(grid.position(1.6), 4.5);
  EXPECT_DOUBLE_EQ(grid.around(2), 0.3);
  EXPECT_EQ(grid.stretches().size(), 3U);
}

TEST(UnevenSteps, HeatAnInsulatedBodyByTheIntegralOfItsPower) {
  for (const char* scheme : {"Crank-Nicolson", "resolved"}) {
    const SlabCase even(
        {2, false}, 2,
        {"Control u/Region = first", "Control u/Desired = t", "Sensor first/Region = first",
         "Sensor second/Region = second", fmt::format("Time/Scheme = {}", scheme)});
    Scenario scenario = even.scenario;
    scenario.time = TimeGrid::through({0, 0.05, 0.1, 0.4, 0.5, 1});
    HeatCase uneven(with_scenario(even.job, scenario));
    const Matrix means = uneven.heat.simulate(desired_controls(scenario), {}).sensors;
    for (int node = 0; node < 6; ++node)
      EXPECT_NEAR(means.col(node).sum(), std::pow(scenario.time.time(node), 2) / 2, 1e-4) << scheme;
  }
}

TEST(UnevenSteps, GiveAProvenOptimumWithTheFullModelsObjective) {
  for (const char* scheme : {"Crank-Nicolson", "resolved"}) {
    Overrides overrides = pulse_case;
    overrides.insert(overrides.end(),
                     {"Solver/Prove global = true", fmt::format("Time/Scheme = {}", scheme)});
    const SlabCase even({2, true}, 2, overrides);
    Scenario scenario = even.scenario;
    scenario.time = TimeGrid::through({0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.65, 0.7, 1});
    HeatCase uneven(with_scenario(even.job, scenario));
    const Result result = uneven.optimize();
    EXPECT_EQ(result.status, Status::optimal) << scheme << result.message;
    EXPECT_NEAR(result.objective / uneven.full_objective(uneven.controls), 1,
                scenario.scheme == Scheme::resolved ? scenario.time_tolerance : 1e-8);
  }
}

TEST(FullModel, SolvesEachStepToItsToleranceFromTheEarlierSolutions) {
  // Above 20,000 vertices a plane mesh gets multigrid.
  SlabCase slab({2, false}, 7,
                {"Boundary east/Type = fixed", "Heat equation/Conductivity = 1 + y"});
  FullModel& model = *slab.heat.full_model();
  const FiniteElementModel& space = model.space();
  Vector x = Vector::Zero(length(space.points));
  // More steps than the span may have vectors, with a load that keeps moving.
  for (int step = 0; step < 110; ++step) {
    const double shift = step % 2 == 0 ? 40 : 90;
    const Field spot("spot",
                     {fmt::format("exp(-200*(x - {})^2)*cos({}*y)", step / 110.0, step), {}});
    const Vector b = space.mass * (shift * x + model.values_of(spot, 0));
    x = model.change_of(0 * x, b, shift, 1e-8);
    const Vector residual = b - space.stiffness * x - shift * (space.mass * x);
    ASSERT_LT(residual.cwiseProduct(space.is_free).norm(), 1.01e-8 * b.norm()) << step;
    ASSERT_EQ(x, x.cwiseProduct(space.is_free));
  }
  EXPECT_FALSE(model.solver(40).is_direct());
}

}  // namespace orcon::tests
