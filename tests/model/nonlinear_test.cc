#include <numeric>

#include "support/varying.h"

namespace orcon::tests {
namespace {

/// T = 600 + 200 sin(3t) x^2 in K, with k = T/6, a capacity of T/3 and radiation at x = 1.
Overrides manufactured_radiation(bool is_axisymmetric = false) {
  const std::string exact = "(600 + 200*sin(3*t)*x^2)";
  return {"Heat equation/Temperature unit = K",
          "Heat equation/Initial state = 600",
          "Heat equation/Conductivity = temperature/6",
          "Heat equation/Heat capacity = temperature/3",
          fmt::format("Heat equation/Source = {0}*200*cos(3*t)*x^2 - (400*sin(3*t)*x)^2/6 - "
                      "{1}*{0}/6*400*sin(3*t)",
                      exact, is_axisymmetric ? 2 : 1),
          std::string("Mesh/Geometry = ") + (is_axisymmetric ? "axisymmetric" : "planar"),
          "Boundary east/Type = convective",
          "Boundary east/Transfer coefficient = 0",
          "Boundary east/Emissivity = 0.8",
          fmt::format(
              "Boundary east/Temperature = ({0}^4 + {0}/6*400*sin(3*t)/(0.8*5.670374419e-8))^0.25",
              exact),
          "Objective/Desired state = " + exact};
}

/// Of one run through steps that are not cut.
double manufactured_error(const CellShape& shape, int refinements, int steps, Overrides overrides) {
  overrides.push_back(fmt::format("Time/Steps = {}", steps));
  SlabCase problem(shape, refinements, overrides);
  const TimeSamples samples(problem.scenario.time, std::vector(steps, 0));
  Watch watch;
  watch.samples = &samples;
  return problem.heat.simulate(Matrix(0, steps + 1), std::nullopt, false, watch).mean_deviation;
}

double order_in_space(const CellShape& shape, const Overrides& overrides) {
  const int coarse = shape.dimension == 3 ? 2 : 3;
  const int steps = shape.dimension == 3 ? 40 : 200;
  const double error = manufactured_error(shape, coarse + 1, steps, overrides);
  const double order = std::log2(manufactured_error(shape, coarse, steps, overrides) / error);
  fmt::print("{}: error {:.2e} K, order {:.2f}\n", shape.name(), error, order);
  return order;
}

std::string failure_of(const Overrides& overrides) {
  return refusal([&] { return SlabCase({1, true}, 2, overrides).simulate(); });
}

}  // namespace

TEST(Nonlinear, IsOfSecondOrderInSpace) {
  for (const CellShape& shape : all_shapes)
    EXPECT_GT(order_in_space(shape, manufactured_radiation()), 1.8) << shape.name();
}

TEST(Nonlinear, IsOfSecondOrderAboutAnAxis) {
  for (const CellShape& shape : {all_shapes[0], all_shapes[1], all_shapes[2]})
    EXPECT_GT(order_in_space(shape, manufactured_radiation(true)), 1.8) << shape.name();
}

TEST(Nonlinear, IsOfSecondOrderWhereTheConductivityAlsoDependsOnThePlace) {
  const Overrides overrides{
      "Heat equation/Initial state = 2", "Heat equation/Conductivity = (1 + x) * temperature",
      "Heat equation/Source = cos(t)*cos(pi*x) - (1 + x)*(pi*sin(t)*sin(pi*x))^2 + "
      "(2 + sin(t)*cos(pi*x)) * pi*sin(t) * (sin(pi*x) + (1 + x)*pi*cos(pi*x))",
      "Objective/Desired state = 2 + sin(t)*cos(pi*x)"};
  for (const CellShape& shape : all_shapes)
    EXPECT_GT(order_in_space(shape, overrides), 1.8) << shape.name();
}

TEST(Nonlinear, IsOfSecondOrderInTime) {
  const auto error = [](int steps) {
    return manufactured_error({1, true}, 9, steps, manufactured_radiation());
  };
  const double order = std::log2(error(16) / error(32));
  fmt::print("error {:.2e} K, order {:.2f}\n", error(32), order);
  EXPECT_NEAR(order, 2, 0.1);
}

TEST(Nonlinear, AReactionFollowsItsClosedForm) {
  // The body stays even, at T = 1 + 2 c, so that c' = (1 + 2 c)(1 - c).
  const Simulation run =
      SlabCase({2, true}, 1,
               {"Heat equation/Initial state = 1", "Reaction c/Rate = temperature * (1 - c)",
                "Reaction c/Heat = 2", "Sensor done/Quantity = c", "Sensor mean/Region = all",
                "Time/Tolerance = 1e-6"})
          .simulate();
  const double exact = (std::exp(3.0) - 1) / (std::exp(3.0) + 2);
  EXPECT_NEAR(run.sensors(0, 4), exact, 1e-6);
  EXPECT_NEAR(run.sensors(1, 4), 1 + 2 * exact, 2e-6);
}

TEST(Nonlinear, NoStepPassesOverALatentHeat) {
  const Simulation run =
      SlabCase({1, true}, 1,
               {"Time/Steps = 2", "Heat equation/Source = 100", "Heat equation/Latent heat = 30",
                "Heat equation/Melting range = 10, 10.001", "Sensor mean/Region = all"})
          .simulate();
  EXPECT_NEAR(run.sensors(0, 1), 20, 1e-6);
  EXPECT_NEAR(run.sensors(0, 2), 70, 1e-6);
}

TEST(Nonlinear, TheHeatAddsUpWithEveryEffect) {
  for (const CellShape& shape : all_shapes) {
    const Simulation run =
        SlabCase(shape, 1,
                 with_every_effect({probe_in(shape), "Material second/Latent heat = 2e3",
                                    "Material second/Melting range = 355, 357"}))
            .simulate();
    const HeatBalance heat = run.balance.value_or(HeatBalance{1});
    EXPECT_NEAR(heat.from_controls + heat.from_sources, heat.stored + heat.lost, 1e-6 * heat.stored)
        << shape.name();
  }
}

TEST(Nonlinear, HeatFlowsAreThoseOfResistancesInSeries) {
  for (const CellShape& shape : all_shapes) {
    const Simulation run =
        SlabCase(
            shape, 1,
            {"Time/End time = 50", "Boundary west/Type = fixed", "Boundary west/Temperature = 9",
             "Boundary east/Type = convective", "Boundary east/Transfer coefficient = 2",
             "Sensor in/Boundary = west", "Sensor in/Quantity = heat flow",
             "Sensor out/Boundary = east", "Sensor out/Quantity = heat flow"})
            .simulate();
    EXPECT_NEAR(run.sensors(0, 4), 6, 1e-4) << shape.name();
    EXPECT_NEAR(run.sensors(1, 4), -6, 1e-4) << shape.name();
  }
}

TEST(Nonlinear, TheDerivativesOfTheBalanceAgreeWithDifferences) {
  for (const CellShape& shape : all_shapes) {
    SlabCase problem(shape, 1, with_every_effect({probe_in(shape)}));
    FullModel& model = *problem.heat.full_model();
    const Trace trace =
        trace_of(problem, desired_controls(problem.scenario), model.samples(Scheme::resolved));
    const Vector state = trace.states.rightCols(1);
    const Vector controls = trace.controls.rightCols(1);
    const Vector change = 1e-6 * wavy_like(state);
    const Vector of_controls = 1e-6 * wavy_like(controls);
    const auto at = [&](double share) {
      Balance balance(*model.varying());
      EXPECT_TRUE(balance.evaluate(state + share * change, controls + share * of_controls, 0.6,
                                   Balance::Slopes::by_controls_too));
      return balance;
    };
    const Vector all = model.varying()->extended_change(change, of_controls);
    EXPECT_TRUE(at(0).stored_change(all).isApprox(at(0.5).stored() - at(-0.5).stored(), 1e-7));
    EXPECT_TRUE(at(0).inflow_change(all).isApprox(at(0.5).inflow() - at(-0.5).inflow(), 1e-7));
    EXPECT_TRUE(at(0).stage_change(all, 0.3).isApprox(
        at(0).stored_change(all) - 0.3 * at(0).inflow_change(all), 1e-12));
  }
}

TEST(Nonlinear, TheTangentsAgreeWithDifferencesOfSimulations) {
  for (const CellShape& shape : all_shapes) {
    SlabCase problem(shape, 1, with_every_effect({probe_in(shape), "Time/Tolerance = 1e-8"}));
    FullModel& model = *problem.heat.full_model();
    const TimeSamples samples(problem.scenario.time, {1, 1, 0, 2, 2, 1, 0});
    const Matrix schedule = desired_controls(problem.scenario);
    const Trace trace = trace_of(problem, schedule, samples);
    for (int control = 0; control < schedule.rows(); ++control) {
      Matrix change = 0 * schedule;
      change.row(control) = 1e-4 * wavy_like(schedule).row(control);
      const Matrix expected = trace_of(problem, schedule + change / 2, samples).states -
                              trace_of(problem, schedule - change / 2, samples).states;
      const Matrix error = tangent_states(model, trace, change, 1e-10) - expected;
      const StateLayout& layout = model.space().layout;
      for (int first = 0; first < layout.size(); first += layout.vertices) {
        const auto block = Eigen::seq(first, std::min(first + layout.vertices, layout.size()) - 1);
        // The heat flows at the start are no part of any result.
        const auto later = Eigen::seq(1, Eigen::last);
        EXPECT_LT(error(block, later).norm(), 1e-5 * expected(block, later).norm())
            << shape.name() << ", control " << control << ", entry " << first;
      }
    }
  }
}

TEST(Nonlinear, AStepThatDoesNotConvergeIsHalved) {
  // T' = T^2 from 1 has no implicit step of this length, and reaches 1 / (1 - t).
  SlabCase problem({1, true}, 0,
                   {"Heat equation/Initial state = 1", "Heat equation/Source = temperature^2",
                    "Time/End time = 0.95", "Time/Steps = 2", "Sensor mean/Region = all"});
  const TimeSamples whole(problem.scenario.time, {0, 0});
  EXPECT_GT(trace_of(problem, Matrix(0, 3), whole).samples.pieces().size(), 2U);
  EXPECT_NEAR(problem.simulate().sensors(0, 2), 20, 0.02);
}

TEST(Nonlinear, OnlyAStepThatHidesAPeakIsHalved) {
  SlabCase problem({1, true}, 2, with_every_effect());
  const Matrix schedule = desired_controls(problem.scenario);
  const auto pieces_in_steps = [&](const Watch& watch) {
    const TimeSamples samples = problem.heat.simulate(schedule, std::nullopt, false, watch).samples;
    std::vector<int> counts(problem.scenario.time.steps);
    for (const TimeSamples::Piece& piece : samples.pieces()) ++counts[piece.step];
    return counts;
  };
  std::vector<int> expected = pieces_in_steps({});
  const int plain = std::accumulate(expected.begin(), expected.end(), 0);
  Watch watch;
  watch.coarse_steps = [&](const SensorHistory& history) {
    return length(history.positions) == plain + 1 ? std::vector{1} : std::vector<int>();
  };
  expected[1] *= 2;
  EXPECT_EQ(pieces_in_steps(watch), expected);
}

TEST(Nonlinear, ARoughRunDoesNotVouchForALikeOneThatMustConverge) {
  SlabCase problem({1, true}, 2, with_every_effect({"Time/Tolerance = 1e-5"}));
  const Matrix schedule = desired_controls(problem.scenario);
  Watch watch;
  watch.tolerated_change = [](const Simulation& /*run*/) { return 0.1; };
  const Simulation rough = problem.heat.simulate(schedule, std::nullopt, false, watch);
  EXPECT_TRUE(rough.halving.is_rough);
  EXPECT_GT(rough.halving.temperature_change, 1e-4);
  watch.earlier = &rough;
  watch.tolerated_change = [](const Simulation& /*run*/) { return 0.0; };
  const Simulation fine = problem.heat.simulate(schedule, std::nullopt, false, watch);
  EXPECT_FALSE(fine.halving.is_rough);
  EXPECT_GT(fine.samples.count(), 2 * rough.samples.count());
  EXPECT_LT(fine.halving.temperature_change, rough.halving.temperature_change / 4);
}

TEST(Nonlinear, ADraftThatMayBeAResultIsRepeatedExactly) {
  SlabCase problem({1, true}, 2, with_every_effect());
  const auto objective = [&](Accuracy accuracy, std::optional<double> tolerated) {
    Watch watch;
    watch.accuracy = accuracy;
    if (tolerated) watch.tolerated_change = [&](const Simulation& /*run*/) { return *tolerated; };
    return problem.heat.simulate(desired_controls(problem.scenario), std::nullopt, false, watch)
        .objective;
  };
  const double exact = objective(Accuracy::exact, 0);
  EXPECT_EQ(objective(Accuracy::draft, 0), exact);
  EXPECT_EQ(objective(Accuracy::draft, std::nullopt), exact);
  EXPECT_NE(objective(Accuracy::draft, 1e-4), exact);
  EXPECT_NEAR(objective(Accuracy::draft, 1e-4) / exact, 1, 3e-5);
}

TEST(Nonlinear, AReactionHeatsAlikeWhetherOrNotItsHeatIsAConstant) {
  const auto objective = [](const std::string& heat) {
    return SlabCase({1, true}, 3, with_every_effect({"Reaction cure/Heat = " + heat}))
        .simulate()
        .objective;
  };
  EXPECT_NEAR(objective("1e4") / objective("1e4 + 1e-9*x"), 1, 1e-8);
  EXPECT_GT(std::abs(objective("1e4") / objective("0") - 1), 1e-3);
}

TEST(Nonlinear, ABodyAtZeroStaysThere) {
  const Simulation run =
      SlabCase({1, true}, 2,
               {"Heat equation/Temperature unit = C", "Boundary east/Type = convective",
                "Boundary east/Transfer coefficient = 0", "Boundary east/Emissivity = 0.5 + t/2"})
          .simulate();
  EXPECT_LT(max_norm(run.observed.highest), 1e-9);
}

TEST(Nonlinear, HalvingEndsWhereItDoesNotConverge) {
  // A fixed temperature that jumps draws a flow whose square has no integral.
  const Simulation run =
      SlabCase({1, true}, 1,
               {"Boundary west/Type = fixed", "Control u/Temperature of = west",
                "Control u/Shape = steps", "Control u/Desired = t", "Sensor flow/Boundary = west",
                "Sensor flow/Quantity = heat flow", "Sensor flow/Desired = 0"})
          .simulate();
  EXPECT_GT(run.halving.objective_change, 0.1);
  EXPECT_LT(run.samples.pieces().size(), 1000U);
}

TEST(Nonlinear, FaultsNameThePlaceAndTheRemedy) {
  using testing::AllOf;
  using testing::HasSubstr;
  const Overrides radiates{"Boundary east/Type = convective",
                           "Boundary east/Transfer coefficient = 0",
                           "Boundary east/Emissivity = 0.9"};
  const auto in_celsius = [&](const std::string& more) {
    return failure_of(with_more(radiates, {"Heat equation/Temperature unit = C", more}));
  };
  EXPECT_THAT(failure_of(radiates), HasSubstr("set Temperature unit = C"));
  for (const char* cold : {"Heat equation/Initial state = -280", "Boundary east/Temperature = -300",
                           "Boundary east/Temperature = -400*t", "Heat equation/Source = -1e4"})
    EXPECT_THAT(in_celsius(cold), HasSubstr("absolute zero")) << cold;
  EXPECT_THAT(in_celsius("Boundary east/Emissivity = 0.5 + t"), HasSubstr("Emissivity"));
  EXPECT_THAT(
      failure_of({"Heat equation/Source = 10", "Heat equation/Conductivity = 5 - temperature"}),
      AllOf(HasSubstr("Conductivity"), HasSubstr("t = 0.5"), HasSubstr("temperature is 5")));
  EXPECT_THAT(failure_of({"Heat equation/Source = temperature < 3 ? 10 : 0"}),
              HasSubstr("jumps at temperature = 3"));
  EXPECT_THAT(
      failure_of({"Heat equation/Initial state = 2", "Heat equation/Source = temperature^2"}),
      HasSubstr("does not converge at t = 0.4"));
  EXPECT_THAT(failure_of({"Heat equation/Latent heat = 5"}), HasSubstr("needs a Melting range"));
  EXPECT_THAT(failure_of({"Control u/Region = all", "Heat equation/Conductivity = 1 + u"}),
              HasSubstr("cannot depend on"));
}

}  // namespace orcon::tests
