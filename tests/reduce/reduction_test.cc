#include "mpoc/feasibility.h"
#include "support/heat.h"

namespace orcon::tests {

TEST(Reduction, MeetsItsToleranceAtTheOptimum) {
  const std::vector<std::pair<const char*, Overrides>> cases{
      {"heat", {"Material left/Conductivity = 1e4"}},
      {"heat", {"Material left/Conductivity = 1e-4", "Boundary wall/Type = fixed"}},
      {"heat",
       {"Objective/Observed region = left", "Material right/Heat capacity = 30",
        "Objective/Final weight = 5"}},
      {"heat",
       {"Control w/Boundary = wall", "Control w/Gain = x*y", "Control w/Desired = sign(t - 2.01)"}},
      {"heat",
       {"Heat equation/Conductivity = 1e-3", "Objective/Desired state = sin(3*t)*x",
        "Heat equation/Initial state = sign(y)"}},
      {"plate",
       {"Material west pad/Conductivity = 1e4", "Heat equation/Source = x*t",
        "Boundary clamp/Temperature = sin(t)"}},
      {"heat", {"Objective/H1 weight = 0"}},
      {"plate", {"Time/Steps = 1", "Time/End time = 3"}},
      {"furnace", {}},
      {"switching", {"Time/Scheme = Crank-Nicolson", "Constraints/Enforced at = nodes"}}};
  for (const auto& [name, overrides] : cases) {
    HeatCase problem(project_file(fmt::format("parameters/{}.prm", name)), overrides);
    const Result result = problem.optimize();
    EXPECT_EQ(result.status, Status::stationary);
    EXPECT_NEAR(result.objective / problem.full_objective(problem.controls), 1, 1e-8)
        << name << testing::PrintToString(overrides);
  }
}

TEST(Reduction, NeedsFewerModesForTheControlsFoundThanForAll) {
  HeatCase problem(project_file("benchmarks/problems/zones.prm"), {"Constraints/List ="});
  const int rough = problem.plant->reduce(&Reduction::rough).size;
  ASSERT_TRUE(problem.optimize().feasible());
  const Projection fitted = problem.plant->reduce(
      [&](Reduction& reduction) { return reduction.fitted_to(problem.controls, 1e-8, rough); });
  EXPECT_LT(fitted.size, problem.plant->reduce().size / 2);
  EXPECT_NEAR(control_program(fitted, problem.scenario).model->objective(problem.controls) /
                  problem.full_objective(problem.controls),
              1, 1e-8);
}

TEST(ControlProgram, HasTheFullModelsObjectiveAndExactDerivativesInEachForm) {
  HeatCase problem(
      project_file("parameters/plate.prm"),
      {"Time/Steps = 4", "Objective/Final weight = 2", "Heat equation/Initial state = x"});
  std::mt19937 random(2);
  const Matrix controls = random_matrix(2, 5, random);
  const ControlProgram program = control_program(problem.plant->reduce(), problem.scenario);
  using Form = ControlProgram::Form;
  for (const Form form : {Form::sparse, Form::condensed, Form::staged}) {
    const auto made = program.formulation(form);
    const Formulation& formulation = *made;
    const Problem& qp = *formulation.problem;
    const Vector x = formulation.complete(controls.reshaped());
    EXPECT_NEAR(qp.objective(x) / problem.full_objective(controls), 1, 1e-8);
    EXPECT_LT(constraint_violation(qp.structure(), x, qp.rows(x)), 1e-12);
    if (form != Form::staged) expect_exact_derivatives(qp, x);
  }
  const Vector gradient =
      program.formulation(Form::condensed)->problem->gradient(controls.reshaped());
  EXPECT_LT(max_norm(program.formulation()->problem->gradient(controls.reshaped()) - gradient),
            1e-12 * max_norm(gradient));
}

TEST(ControlProgram, GrowsLinearlyWithTheStepsAndNotWithTheMesh) {
  const auto nonzeros = [](int steps, int refinements) {
    HeatCase problem(
        project_file("parameters/heat.prm"),
        {fmt::format("Time/Steps = {}", steps), fmt::format("Mesh/Refinements = {}", refinements)});
    const auto made = control_program(problem.plant->reduce(), problem.scenario)
                          .formulation(ControlProgram::Form::sparse);
    const Formulation& formulation = *made;
    const Structure& structure = formulation.problem->structure();
    return static_cast<double>(structure.jacobian.size() + structure.hessian.size());
  };
  const double base = nonzeros(120, 0);
  EXPECT_NEAR(nonzeros(1200, 0) / base, 10, 0.2);
  EXPECT_LE(nonzeros(120, 2), base);
}

TEST(ControlProgram, EnforcesConstraintsThatVaryInTime) {
  HeatCase problem(project_file("parameters/heat.prm"),
                   {"Constraints/List = u >= -2*t; (1 + t)*v + u = 1"});
  ASSERT_TRUE(problem.optimize().feasible());
  const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(121, 0, 6);
  const Eigen::ArrayXd u = problem.controls.row(0);
  const Eigen::ArrayXd v = problem.controls.row(1);
  EXPECT_NEAR((u + 2 * t).minCoeff(), 0, 1e-12);
  EXPECT_LT(((1 + t) * v + u - 1).abs().maxCoeff(), 1e-10);
}

}  // namespace orcon::tests
