#include "reduce/linearizer.h"

#include "support/varying.h"

namespace orcon::tests {
namespace {

/// The slabs with every effect, linearised about their desired controls on a whole basis.
struct WholeLinearization {
  explicit WholeLinearization(const CellShape& shape, const Overrides& more = {}, int halvings = 0)
      : problem(shape, 1,
                with_every_effect(with_more({probe_in(shape), "Time/Tolerance = 1e-8"}, more))) {
    for (int k = 0; k < halvings; ++k) samples = samples.halved();
    FullModel& full = *problem.heat.full_model();
    const Trace trace = trace_of(problem, schedule, samples);
    SnapshotBasis basis(full.space());
    const long size = trace.states.rows();
    basis.add(Matrix::Identity(size, size), full.varying()->is_free, 1e-6);
    modes = modes_around(basis.vectors(), full);
    *about = project_trace(full, trace, modes);
    about->controls = schedule;
    about->objective = simulate(schedule).objective;
  }

  Simulation simulate(const Matrix& controls) {
    Watch watch;
    watch.samples = &samples;
    return problem.heat.simulate(controls, std::nullopt, false, watch);
  }

  SlabCase problem;
  TimeSamples samples{problem.scenario.time, {1, 1, 0, 2, 2, 1, 0}};
  Matrix schedule = problem.scenario.schedule_on(
      problem.scenario.time,
      with_held_ends(problem.scenario.controls, desired_controls(problem.scenario)));
  Matrix modes;
  std::shared_ptr<Linearization> about = std::make_shared<Linearization>();
};

void expect_gradient_of_differences(const CellShape& shape, const Overrides& more = {}) {
  WholeLinearization own(shape, more);
  const LinearizedModel model(own.about, own.problem.scenario);
  EXPECT_NEAR(model.objective(own.schedule) / own.about->objective, 1, 1e-12);
  for (int control = 0; control < own.schedule.rows(); ++control) {
    Matrix change = 0 * own.schedule;
    change.row(control) = 1e-4 * wavy_like(own.schedule).row(control);
    if (control >= own.problem.scenario.stated_controls()) change.row(control).setConstant(1e-5);
    change = with_held_ends(own.problem.scenario.controls, change);
    const double expected = own.simulate(own.schedule + change).objective -
                            own.simulate(own.schedule - change).objective;
    EXPECT_NEAR(model.objective(own.schedule + change) - model.objective(own.schedule - change),
                expected, 1e-5 * std::abs(expected))
        << shape.name() << ", control " << control;
  }
}

/// The east face sees a jacket, which a valve cools by a stream through a massless pipe.
const Overrides with_a_network{"Node jacket/Heat capacity = 20 + temperature/10",
                               "Node jacket/Initial state = 350",
                               "Node jacket/Source = 3*gas - valve*temperature",
                               "Node pipe/Heat capacity = 0",
                               "Link wall/From = pipe",
                               "Link wall/To = jacket",
                               "Link wall/Conductance = 30 + jacket/20 + probe/10",
                               "Stream oil/Inlet temperature = 200 + plate",
                               "Stream oil/Through = pipe, jacket",
                               "Stream oil/Capacity rate = 10 + 80*valve",
                               "Boundary east/Temperature = jacket",
                               "Control gas/Temperature of =",
                               "Control pump/Power = 1e4 * (2 - pipe/400)"};

}  // namespace

TEST(Linearization, HasTheGradientThatDifferencesGive) {
  for (const CellShape& shape : {all_shapes[0], all_shapes[1], all_shapes[4]})
    expect_gradient_of_differences(shape);
}

TEST(Linearization, HasThatGradientWithANetwork) {
  expect_gradient_of_differences(all_shapes[1], with_a_network);
}

TEST(Linearization, HasThatGradientByFreeDurations) {
  // The slope in time is exact for data that are parabolas, and the controls' costs have their own.
  expect_gradient_of_differences(all_shapes[1],
                                 {"Phase up/Duration = 0.1 to 0.4", "Phase level/Duration = 0.3",
                                  "Phase down/Duration = 0.3 to 0.9", "Phase down/Steps = 2",
                                  "Heat equation/Source = 2e3*t*(2 - t) - 1e-2*valve*temperature^2",
                                  "Objective/L2 weight = 0", "Objective/H1 weight = 0"});
}

TEST(Linearization, FollowsTargetsThatMoveWithTheDurations) {
  WholeLinearization own(
      all_shapes[0],
      {"Phase up/Duration = 0.1 to 0.4", "Phase down/Duration = 0.3 to 0.9", "Phase down/Steps = 3",
       "Objective/Desired state = 380 - 90*t*t", "Sensor probe/Desired = 300 + 200*sin(4*t)",
       "Objective/L2 weight = 0", "Objective/H1 weight = 0"},
      6);
  const LinearizedModel model(own.about, own.problem.scenario);
  Matrix change = 0 * own.schedule;
  change.row(5).setConstant(1e-5);
  EXPECT_NEAR((model.objective(own.schedule + change) - model.objective(own.schedule - change)) /
                  (own.simulate(own.schedule + change).objective -
                   own.simulate(own.schedule - change).objective),
              1, 1e-3);
}

TEST(Linearization, HasThatGradientInAPeriodicState) {
  expect_gradient_of_differences(all_shapes[0],
                                 with_more(with_a_network, {"Time/Initial state = periodic"}));
}

TEST(Linearization, PredictsTheStateAtTheEndOfEachSubstep) {
  WholeLinearization own(all_shapes[2]);
  const LinearizedModel model(own.about, own.problem.scenario);
  const Matrix change =
      with_held_ends(own.problem.scenario.controls, 1e-4 * wavy_like(own.schedule));
  const Matrix expected =
      own.samples.ends(trace_of(own.problem, own.schedule + change / 2, own.samples).states -
                       trace_of(own.problem, own.schedule - change / 2, own.samples).states);
  const Matrix found = own.modes * model.coordinates(change, {0.5, 1, 2, 2.25, 2.5, 3, 4});
  for (int row = 0; row < found.rows(); ++row)
    EXPECT_LE((found - expected).row(row).norm(), 1e-5 * expected.row(row).norm()) << row;
  const Vector u = wavy_like(Vector::Ones(own.about->slopes.rows()));
  const Vector weights = wavy_like(Vector::Ones(model.mode_count()));
  EXPECT_NEAR(model.in_step(2, 0.6, weights).dot(u) / weights.dot(model.modes_at(2, 0.6, u)), 1,
              1e-9);
}

TEST(Linearization, ADampingAddsHalfItsCost) {
  const WholeLinearization own(all_shapes[0]);
  const Scenario& scenario = own.problem.scenario;
  const Vector weights = Vector::LinSpaced(5, 1, 3);
  const Matrix change = with_held_ends(scenario.controls, wavy_like(own.schedule));
  const double added =
      LinearizedModel(own.about, scenario, weights).objective(own.schedule + change) -
      LinearizedModel(own.about, scenario).objective(own.schedule + change);
  EXPECT_NEAR(2 * added / damping_cost(scenario, weights, change), 1, 1e-4);
  EXPECT_NEAR(damping_cost(scenario, weights, Matrix::Ones(5, 5)), weights.sum(), 1e-12);
}

TEST(SnapshotBasis, KeepsWhatIsAboveItsTolerance) {
  SlabCase problem({1, true}, 5, {"Heat equation/Conductivity = 1 + temperature^2"});
  const FiniteElementModel& space = problem.heat.full_model()->space();
  const int size = space.layout.size();
  Matrix states = Matrix::Zero(size, 100);
  for (int k = 1; k <= 6; ++k) {
    states += std::pow(0.1, k) * Eigen::ArrayXd::LinSpaced(size, 0, k * M_PI).cos().matrix() *
              Eigen::ArrayXd::LinSpaced(100, 0, k * M_PI).sin().matrix().transpose();
  }
  SnapshotBasis basis(space);
  basis.add(states, Vector::Ones(size), 3e-4);
  const Matrix vectors = basis.vectors();
  EXPECT_EQ(basis.size(), 4);
  EXPECT_TRUE((vectors.transpose() * vectors).isIdentity(1e-10));
  EXPECT_LT((states - vectors * (vectors.transpose() * states)).norm(), 3e-4 * states.norm());
}

}  // namespace orcon::tests
