#include "support/heat.h"

namespace orcon::tests {
namespace {

struct Refinement {
  int dimension = 2;
  bool simplicial = true;
  /// The refinements and the steps of the coarser run, and of the finer.
  std::array<int, 2> refinements{3, 4};
  std::array<int, 2> steps{16, 32};
};

/// The order at which the state approaches the Desired state, which is the exact solution for the
/// Desired control.
double observed_order(Overrides overrides, const Refinement& plan = {}) {
  const Scratch scratch;
  overrides.insert(
      overrides.begin(),
      {"Problem = heat control", "Time/End time = 0.5",
       "Mesh/File = " + scratch.file("cube.msh", cube_mesh(plan.dimension, plan.simplicial))});
  overrides.emplace_back("Control idle/Region = body");
  std::array<double, 2> errors{};
  for (const int run : {0, 1}) {
    overrides.push_back(fmt::format("Mesh/Refinements = {}", plan.refinements.at(run)));
    overrides.push_back(fmt::format("Time/Steps = {}", plan.steps.at(run)));
    HeatCase problem(scratch.file("empty.prm", ""), overrides);
    errors.at(run) = std::sqrt(2 * problem.full_objective(desired_controls(problem.scenario)));
  }
  EXPECT_LT(errors[1], 0.02);
  return std::log2(errors[0] / errors[1]);
}

void expect_second_order_on_all_shapes(const Overrides& overrides) {
  for (const int dimension : {2, 3}) {
    for (const bool simplicial : {true, false}) {
      EXPECT_GT(observed_order(overrides, {dimension, simplicial}), 1.8)
          << dimension << "-D, simplicial " << simplicial;
    }
  }
}

Overrides manufactured_control() {
  return {"Control u/Region = body", "Control u/Gain = cos(pi*x)*cos(pi*y)",
          "Control u/Desired = 6*cos(6*t) + 2*pi^2*sin(6*t)",
          "Objective/Desired state = sin(6*t)*cos(pi*x)*cos(pi*y)"};
}

}  // namespace

TEST(Convergence, IsOfSecondOrderInSpace) {
  EXPECT_NEAR(observed_order(manufactured_control(), {2, true, {4, 5}, {400, 400}}), 2, 0.1);
}

TEST(Convergence, IsOfSecondOrderInTime) {
  EXPECT_NEAR(observed_order(manufactured_control(), {2, true, {8, 8}, {4, 8}}), 2, 0.15);
}

TEST(Convergence, HoldsForAnInitialStateBetweenInsulatedWalls) {
  expect_second_order_on_all_shapes({"Heat equation/Conductivity = 2",
                                     "Heat equation/Heat capacity = 8",
                                     "Heat equation/Initial state = cos(pi*x)",
                                     "Objective/Desired state = exp(-pi^2*t/4)*cos(pi*x)"});
}

TEST(Convergence, HoldsForASourceAndAVaryingConductivity) {
  expect_second_order_on_all_shapes(
      {"Heat equation/Conductivity = 1 + x",
       "Heat equation/Source = cos(t)*cos(pi*x) + sin(t)*(pi*sin(pi*x) + (1 + x)*pi^2*cos(pi*x))",
       "Objective/Desired state = sin(t)*cos(pi*x)"});
}

TEST(Convergence, HoldsForFixedBoundaries) {
  expect_second_order_on_all_shapes(
      {"Boundary west, east/Type = fixed", "Boundary west, east/Temperature = exp(x + t)",
       "Heat equation/Initial state = exp(x)", "Objective/Desired state = exp(x + t)"});
}

TEST(Convergence, HoldsForConvectiveBoundaries) {
  expect_second_order_on_all_shapes(
      {"Boundary east/Type = convective", "Boundary east/Transfer coefficient = 2",
       "Boundary east/Temperature = exp(-t)*(cos(1) - sin(1)/2)",
       "Heat equation/Initial state = cos(x)", "Objective/Desired state = exp(-t)*cos(x)"});
}

TEST(Convergence, HoldsForABoundaryControl) {
  expect_second_order_on_all_shapes(
      {"Control u/Boundary = east", "Control u/Gain = 2", "Control u/Desired = t",
       "Heat equation/Initial state = x^4/12 - x^2/6",
       "Objective/Desired state = t^2 + t*x^2 + x^4/12 - x^2/6 - t/3"});
}

TEST(Convergence, DampsTheRingingAfterARoughStart) {
  const Scratch scratch;
  HeatCase problem(
      scratch.file("empty.prm", ""),
      {"Problem = heat control", "Mesh/File = " + scratch.file("cube.msh", cube_mesh(2, true)),
       "Mesh/Refinements = 5", "Time/End time = 5", "Time/Steps = 10", "Control u/Region = body",
       "Boundary west/Type = fixed", "Boundary west/Temperature = 1",
       "Objective/Desired state = 1"});
  double last_error = 0;
  (void)simulate_schedule(*problem.heat.full_model(), desired_controls(problem.scenario),
                          Scheme::crank_nicolson,
                          {[&](int, const Vector& state, const Vector& desired) {
                            last_error = max_norm(state - desired);
                          }});
  EXPECT_LT(last_error, 1e-3);
}

}  // namespace orcon::tests
