// The expected values come from an independent implementation in NumPy.

#include "ocp/rules/rule_check.h"
#include "support/heat.h"

namespace orcon::tests {
namespace {

std::string heat_prm() { return project_file("parameters/heat.prm"); }

const std::vector<std::pair<Overrides, double>>& reference_optima() {
  static const std::vector<std::pair<Overrides, double>> optima{
      {{}, 0.1619674482},
      {{"Constraints/List ="}, 0.01025065090},
      {{"Time/Steps = 16"}, 0.06747183602},
      {{"Time/Steps = 60"}, 0.1490038711},
      {{"Time/Steps = 240"}, 0.1671185703},
      {{"Time/Steps = 480"}, 0.1695798733},
      {{"Constraints/Enforced at = all times"}, 0.1719067524},
      {{"Time/End time = 12", "Time/Steps = 240"}, 0.1957769213},
      {{"Time/Steps = 60", "Constraints/List = u >= 0 or v >= 0; -18 <= u <= 18; -18 <= v <= 18"},
       0.2667817341},
      {{"Time/Steps = 16", "Constraints/List = u = 0 or v = 0"}, 0.1388279425}};
  return optima;
}

}  // namespace

TEST(HeatOptimum, HasTheReferenceValuesForZeroControls) {
  EXPECT_NEAR(HeatCase(heat_prm()).full_objective(Matrix::Zero(2, 121)) / 18.72098670, 1, 1e-6);
  EXPECT_NEAR(HeatCase(project_file("parameters/plate.prm")).full_objective(Matrix::Zero(2, 41)) /
                  0.1327861485,
              1, 1e-6);
}

TEST(HeatOptimum, IsFoundByDefault) {
  for (const auto& [overrides, optimum] : reference_optima()) {
    HeatCase problem(heat_prm(), overrides);
    const Result result = problem.optimize();
    EXPECT_NEAR(problem.full_objective(problem.controls) / optimum, 1, 1e-6) << optimum;
    EXPECT_EQ(result.status, Status::stationary);
    EXPECT_LT(result.or_violation, 1e-12);
  }
}

TEST(HeatOptimum, IsProvenFromAnUnpolishedIncumbent) {
  for (auto [overrides, optimum] : reference_optima()) {
    overrides.insert(overrides.end(), {"Solver/Prove global = true", "Solver/Polish = false"});
    const Result result = HeatCase(heat_prm(), overrides).optimize();
    EXPECT_EQ(result.status, Status::optimal) << optimum;
    EXPECT_NEAR(result.objective / optimum, 1, 1e-6);
    EXPECT_NEAR(result.lower_bound.value_or(0) / optimum, 1, 1e-6);
  }
}

TEST(HeatOptimum, IsProvenAcrossSeveralWindowsOfConflict) {
  const Result result =
      HeatCase(heat_prm(), {"Time/End time = 24", "Time/Steps = 480", "Solver/Prove global = true"})
          .optimize();
  EXPECT_EQ(result.status, Status::optimal);
  // The first half has the reference value, and the second nearly repeats it.
  EXPECT_NEAR(result.objective, 2 * 0.1957769213, 1e-3);
}

TEST(HeatOptimum, IsProvenWithSlacksAndWithZeroWeights) {
  const Overrides base{"Time/Steps = 16", "Solver/Prove global = true"};
  const auto proven = [&](Overrides overrides) {
    overrides.insert(overrides.end(), base.begin(), base.end());
    const Result result = HeatCase(heat_prm(), overrides).optimize();
    EXPECT_EQ(result.status, Status::optimal) << overrides[0];
    return result.objective;
  };
  EXPECT_NEAR(proven({"Constraints/List = u >= 0 or v >= 0 or u + v >= 1"}) / 0.06747183602, 1,
              1e-6);
  // Controls that alternate in sign leave no trace in the state, so without weights they are free.
  EXPECT_NEAR(proven({"Objective/L2 weight = 0", "Objective/H1 weight = 0"}), 0, 1e-9);
  const std::string bounded = "Constraints/List = u >= 0 or v >= 0; -20 <= u <= 20; -20 <= v <= 20";
  EXPECT_NEAR(proven({"Objective/L2 weight = 0", "Objective/H1 weight = 0", bounded}) /
                  proven({"Objective/L2 weight = 1e-12", "Objective/H1 weight = 0", bounded}),
              1, 1e-5);
}

TEST(HeatOptimum, IsFoundByDefaultWithARedundantThirdAlternative) {
  HeatCase problem(heat_prm(),
                   {"Time/Steps = 60", "Constraints/List = u >= 0 or v >= 0 or u + v >= 1"});
  EXPECT_NEAR(problem.optimize().objective / 0.1490038711, 1, 1e-6);
}

TEST(HeatOptimum, IsFoundByDefaultIfOneDisjunctionLeadsAnotherIntoADeadEnd) {
  const auto solved_with = [](const std::string& rules) {
    return HeatCase(project_file("benchmarks/problems/switching.prm"),
                    {"Time/Steps = 24", "Objective/H1 weight = 1e-3",
                     "Constraints/List = v = 0 or v = 3;" + rules})
        .optimize()
        .objective;
  };
  // No value of v goes with u = 2.
  EXPECT_NEAR(solved_with("u = 1 or u = 2; u + v <= 4; u - v <= 1.5") / solved_with("u = 1"), 1,
              1e-7);
}

TEST(HeatOptimum, IsReachedByEveryMethodAtNodesAndAtAllTimes) {
  for (const Method method : all_methods) {
    for (const bool all_times : {false, true}) {
      HeatCase problem(heat_prm(),
                       {"Solver/Method = " + to_string(method),
                        all_times ? "Constraints/Enforced at = all times" : "Time/Steps = 120"});
      EXPECT_NEAR(problem.optimize().objective / (all_times ? 0.1719067524 : 0.1619674482), 1, 1e-4)
          << to_string(method);
      EXPECT_EQ(RuleCheck(GridConstraints(problem.scenario), problem.controls, {})
                        .disjunctions_between_nodes() == 0,
                all_times);
    }
  }
}

TEST(HeatOptimum, IsApproachedByBothRelaxationsAlone) {
  for (const char* method : {"Solver/Method = smoothed FB", "Solver/Method = offset KS"}) {
    const Result result = HeatCase(heat_prm(), {method, "Solver/Polish = false"}).optimize();
    EXPECT_TRUE(result.feasible());
    EXPECT_LE(result.or_violation, 1e-4);
    EXPECT_NEAR(result.objective / 0.1619674482, 1, 0.015) << method;
  }
}

TEST(HeatOptimum, DoesNotDependOnTheUnitsOfLengthTimeAndTemperature) {
  const auto controls_in = [](double metre, double second, double kelvin) {
    const Scratch scratch;
    const double flux = kelvin / metre;
    const double cost = kelvin * kelvin * metre * metre / (flux * flux);
    HeatCase problem(
        scratch.file("empty.prm", ""),
        {"Problem = heat control",
         "Mesh/File = " + scratch.file("cube.msh", cube_mesh(2, true, metre)),
         "Mesh/Refinements = 3", "Time/Steps = 50", fmt::format("Time/End time = {}", 2 * second),
         fmt::format("Heat equation/Heat capacity = {}", second / (metre * metre)),
         fmt::format("Heat equation/Initial state = {}", 300 * kelvin), "Control u/Boundary = west",
         "Control v/Boundary = east",
         fmt::format("Objective/Desired state = {}*(300 + sin(5*t/{})*(1 + x/{}))", kelvin, second,
                     metre),
         fmt::format("Objective/L2 weight = {}", 1e-3 * cost),
         fmt::format("Objective/H1 weight = {}", 1e-5 * cost * second * second),
         fmt::format("Objective/Final weight = {}", 0.1 * second),
         fmt::format("Constraints/List = u >= 0 or v >= 0; u + v <= {}", 6 * flux)});
    EXPECT_EQ(problem.optimize().status, Status::stationary)
        << metre << " " << second << " " << kelvin;
    return Matrix(problem.controls / flux);
  };
  const Matrix plain = controls_in(1, 1, 1);
  for (const double metre : {1e-6, 1e6}) {
    for (const double second : {1e-6, 1e6}) {
      for (const double kelvin : {1e-6, 1e6}) {
        EXPECT_LT((controls_in(metre, second, kelvin) - plain).cwiseAbs().maxCoeff(), 1e-5)
            << metre << " " << second << " " << kelvin;
      }
    }
  }
  // Steel: a heat capacity of 4e6.
  EXPECT_LT((controls_in(0.01, 400, 1) - plain).cwiseAbs().maxCoeff(), 1e-5);
}

}  // namespace orcon::tests
