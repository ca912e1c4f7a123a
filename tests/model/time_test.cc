#include <Eigen/Cholesky>

#include "model/simulation/time_stepping.h"
#include "model/time/schedule.h"
#include "mpoc/feasibility.h"
#include "support/slabs.h"

namespace orcon::tests {
namespace {

Overrides joined(Overrides first, const Overrides& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// One control of each shape, which follow a wave.
Overrides mixed_controls(const std::string& list, bool at_all_times) {
  return {"Control s/Region = first",
          "Control s/Shape = steps",
          "Control l/Region = second",
          "Time/Steps = 3",
          "Objective/Desired state = sin(5*t) + x*t",
          "Objective/L2 weight = 1e-3",
          "Objective/H1 weight = 1e-4",
          "Constraints/List = " + list,
          at_all_times ? "Constraints/Enforced at = all times" : "Constraints/Enforced at = nodes"};
}

}  // namespace

TEST(Substeps, AreOfSecondOrder) {
  SlabCase problem({1, true}, 4,
                   {"Boundary west/Type = fixed", "Boundary west/Temperature = sin(4*t)",
                    "Heat equation/Source = cos(3*t)"});
  std::vector<Vector> states;
  for (const int depth : {2, 3, 4}) {
    const TimeSamples samples(problem.scenario.time, std::vector<int>(4 << depth, depth));
    Trajectory trajectory = Trajectory::of_data(*problem.heat.full_model(), samples);
    for (int sample = 1; sample < samples.count(); ++sample) trajectory.advance();
    states.push_back(trajectory.state());
  }
  EXPECT_NEAR(std::log2((states[0] - states[1]).norm() / (states[1] - states[2]).norm()), 2, 0.2);
}

TEST(ResolvedTime, LeavesNoRingingAfterAStep) {
  const Overrides base{"Boundary east/Type = fixed", "Time/End time = 6", "Time/Steps = 12",
                       "Sensor near/Point = 0.95", "Sensor far/Point = 0.02"};
  const std::vector<Overrides> steps{
      {"Boundary east/Temperature = 1"},
      {"Boundary east/Temperature = t >= 1"},
      {"Boundary east/Temperature = t > 1.2"},
      {"Control u/Temperature of = east", "Control u/Shape = steps", "Control u/Desired = t >= 1"},
      {"Control u/Boundary = west", "Control u/Shape = steps", "Control u/Desired = t >= 1"}};
  for (const Overrides& step : steps) {
    const Matrix readings = SlabCase({1, true}, 6, joined(base, step)).simulate().sensors;
    EXPECT_GT((readings.rightCols(12) - readings.leftCols(12)).minCoeff(), -1e-12) << step.back();
    EXPECT_NEAR(readings(1, 12), 0.99, 0.011);
  }
}

TEST(ResolvedTime, FindsJumpsAndPulsesBetweenTheNodes) {
  for (const auto& [source, heat] : std::vector<std::pair<std::string, double>>{
           {"t > 0.26", 0.74},
           {"t > 0.613 && t < 0.617", 0.004},
           {"exp(-((t - 0.4)/0.002)^2)", 0.002 * std::sqrt(M_PI)},
           {"sin(32*pi*t)^2", 0.5}}) {
    SlabCase problem({1, true}, 0, {"Heat equation/Source = " + source, "Sensor s/Region = all"});
    EXPECT_NEAR(problem.simulate().sensors(0, 4) / heat, 1, 1e-3) << source;
  }
}

TEST(ResolvedTime, KeepsABodyAtTheTemperatureThatItsControlHolds) {
  SlabCase problem({2, true}, 3,
                   {"Heat equation/Initial state = 300", "Boundary east/Type = fixed",
                    "Control u/Temperature of = east", "Control u/Desired = 300",
                    "Sensor s/Statistic = max", "Time/End time = 1e-3"});
  EXPECT_LT((problem.simulate().sensors.array() - 300).abs().maxCoeff(), 1e-8);
}

TEST(ResolvedTime, GivesEachFormOfTheProgramTheFullModelsObjective) {
  const Overrides base{"Boundary west/Type = fixed",   "Control u/Temperature of = west",
                       "Control v/Region = second",    "Control v/Shape = steps",
                       "Objective/L2 weight = 0.1",    "Objective/H1 weight = 0.01",
                       "Objective/Final weight = 0.5", "Time/Tolerance = 1e-6"};
  const std::vector<Overrides> cases{
      {"Objective/Desired state = sin(5*t)*x", "Heat equation/Initial state = 1",
       "Control u/Shape = steps"},
      {"Control u/Desired = cos(7*t)", "Control v/Desired = t > 0.4", "Sensor s/Point = 0.1, 0.5",
       "Sensor s/Desired = t^2"},
      {"Sensor s/Boundary = west, east", "Sensor s/Desired = t", "Sensor s/Relative to = y*t",
       "Boundary east/Flux = t < 0.3"},
      {"Time/Scheme = Crank-Nicolson", "Objective/Desired state = t*x", "Sensor s/Region = first",
       "Sensor s/Desired = 1", "Heat equation/Initial state = 1"},
      {"Time/Scheme = Crank-Nicolson", "Control u/Desired = t", "Control v/Desired = 1 - t"}};
  std::mt19937 random(4);
  for (const Overrides& own : cases) {
    SlabCase problem({2, true}, 2, joined(base, own));
    const Matrix controls = with_held_ends(problem.scenario.controls, random_matrix(2, 5, random));
    const ControlProgram program = control_program(problem.plant->reduce([&](Reduction& reduction) {
      return reduction.fitted_to(controls, 1e-8, reduction.rough().size);
    }),
                                                   problem.scenario);
    const double full = problem.full_objective(controls);
    using Form = ControlProgram::Form;
    for (const Form form : {Form::sparse, Form::condensed, Form::staged}) {
      const auto made = program.formulation(form);
      const Formulation& formulation = *made;
      const Problem& qp = *formulation.problem;
      const Vector x = formulation.complete(controls.reshaped());
      EXPECT_NEAR(qp.objective(x) / full, 1, 1e-6) << own[0];
      EXPECT_LT(constraint_violation(qp.structure(), x, qp.rows(x)), 1e-10);
    }
  }
}

TEST(HeldControls, CostWhatTheirStepsDo) {
  const SlabCase problem({1, true}, 0,
                         {"Control s/Region = all", "Control s/Shape = steps",
                          "Objective/L2 weight = 2", "Objective/H1 weight = 6"});
  const ControlCost cost(problem.scenario, to_vector({1, 3, 0, 2, 99}).transpose());
  EXPECT_DOUBLE_EQ(cost.l2, 0.25 * (1 + 9 + 0 + 4));
  EXPECT_DOUBLE_EQ(cost.h1, 3 * (4 + 9 + 4) / 0.25);
}

TEST(HeldControls, ObeyARowAtBothEndsOfEachStep) {
  SlabCase problem({1, true}, 1,
                   joined(mixed_controls("s + l <= 1; s <= 2 - 3*t; l >= 0", false),
                          {"Objective/Desired state = 50"}));
  ASSERT_TRUE(problem.optimize().feasible());
  const Eigen::Array3d s = problem.controls.row(0).head(3);
  const Vector l = problem.controls.row(1);
  EXPECT_NEAR((s + l.head(3).cwiseMax(l.tail(3)).array()).maxCoeff(), 1, 1e-9);
  EXPECT_LT((s - Eigen::Array3d(1, 0, -1)).maxCoeff(), 1e-9);
}

TEST(HeldControls, GiveTheOptimumOfAnEnumeration) {
  // Each alternative has an equation; in the last rule there are enough of them to need slacks.
  using Holds = std::function<bool(double, double)>;
  const std::vector<std::pair<std::string, std::vector<Holds>>> rules{
      {"s = 0 or l = 0",
       {[](double s, double) { return s == 0; }, [](double, double l) { return l == 0; }}},
      {"s = 0 or l = 0 or l = 1",
       {[](double s, double) { return s == 0; }, [](double, double l) { return l == 0; },
        [](double, double l) { return l == 1; }}}};
  for (const auto& [list, alternatives] : rules) {
    for (const bool at_all_times : {false, true}) {
      SlabCase problem({1, true}, 2,
                       joined(mixed_controls(list, at_all_times), {"Solver/Prove global = true"}));
      const Result result = problem.optimize();
      const auto made = problem.course->program.formulation(ControlProgram::Form::condensed);
      const Formulation& formulation = *made;
      const Problem& qp = *formulation.problem;
      const Vector zero = Vector::Zero(qp.structure().variable_count());
      const Matrix hessian = hessian_matrix(qp, zero, Vector::Zero(qp.rows(zero).size()));
      const int width = length(zero) / 4;
      double best = infinity;
      // Each value is 0, 1 or free.
      for (int code = 0; code < 3 * 729; ++code) {
        Matrix values = Matrix::Constant(2, 4, 0.5);
        std::vector<int> free{3 * width};
        for (int k = 0, rest = code; k < 7; ++k, rest /= 3) {
          const int node = k < 3 ? k : k - 3;
          values(k < 3 ? 0 : 1, node) = rest % 3 / 2.0;
          if (rest % 3 == 1) free.push_back(node * width + (k < 3 ? 0 : 1));
        }
        bool obeys = true;
        for (int step = 0; step < 3; ++step) {
          std::array<bool, 3> met{};
          for (const Holds& holds : alternatives) {
            const bool early = holds(values(0, step), values(1, step));
            const bool late = holds(values(0, step), values(1, step + 1));
            met = {met[0] || early, met[1] || late, met[2] || (early && late)};
          }
          obeys = obeys && (at_all_times ? met[2] : met[0] && met[1]);
        }
        Vector x = formulation.complete(values.reshaped());
        const Vector rows = qp.rows(x);
        ASSERT_EQ(
            or_violation(qp.structure(), rows) + constraint_violation(qp.structure(), x, rows) <
                1e-9,
            obeys)
            << list << values;
        if (!obeys) continue;
        x(free) -= Matrix(hessian(free, free)).ldlt().solve(Vector(qp.gradient(x)(free)));
        best = std::min(best, qp.objective(x));
      }
      EXPECT_EQ(result.status, Status::optimal);
      EXPECT_NEAR(result.objective / best, 1, 1e-6) << list << at_all_times;
    }
  }
}

}  // namespace orcon::tests
