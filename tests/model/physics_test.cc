// Each piece of physics against a closed form. The tests print the table of doc/verification.md.

#include "support/slabs.h"

namespace orcon::tests {
namespace {

/// The sensor "s" must approach `exact` at the end time, at second order in the cells' size.
void expect_closed_form(Overrides overrides, double exact,
                        const std::vector<CellShape>& shapes = all_shapes, int finest_in_3d = 3) {
  overrides.insert(overrides.begin(), {"Time/Tolerance = 3e-5", "Objective/State weight = 0"});
  for (const CellShape& shape : shapes) {
    const int finest = shape.dimension == 3 ? finest_in_3d : 4;
    std::array<double, 2> errors{};
    for (const int run : {0, 1}) {
      const Matrix readings = SlabCase(shape, finest - 1 + run, overrides).simulate().sensors;
      errors.at(run) = std::abs(readings.rightCols(1)(0) / exact - 1);
    }
    const double order = std::log2(errors[0] / errors[1]);
    fmt::print("{}: error {:.1e}, order {:.2f}\n", shape.name(), errors[1], order);
    EXPECT_LT(errors[1], 0.03) << shape.name();
    EXPECT_NEAR(order, 2, 0.25) << shape.name();
  }
}

const char* const steady = "Heat equation/Heat capacity = 1e-9";

/// The sum over odd n of term(n pi).
double odd_series(const std::function<double(double)>& term) {
  double sum = 0;
  for (int n = 1; n < 200; n += 2) sum += term(n * M_PI);
  return sum;
}

}  // namespace

TEST(Physics, OfAWallThatCools) {
  expect_closed_form({"Heat equation/Initial state = cos(pi*x)", "Time/End time = 0.1",
                      "Sensor s/Boundary = west"},
                     std::exp(-M_PI * M_PI / 10));
}

TEST(Physics, OfAHeatedCylinder) {
  expect_closed_form({steady, "Mesh/Geometry = axisymmetric", "Heat equation/Source = 1",
                      "Boundary east/Type = convective", "Boundary east/Transfer coefficient = 4",
                      "Sensor s/Region = all"},
                     1.0 / 8 + 1.0 / 8, {{1, true}, {2, true}, {2, false}});
}

TEST(Physics, OfAnisotropicConduction) {
  const Overrides plane{"Heat equation/Conductivity = 1",
                        "Material all/Conductivity x = 2",
                        "Heat equation/Conductivity z = 4",
                        "Time/End time = 0.01",
                        "Sensor s/Point = 0.25, 0.25, 0",
                        "Heat equation/Initial state = cos(pi*x)*cos(pi*y)*cos(pi*z)"};
  expect_closed_form(plane, std::exp(-0.03 * M_PI * M_PI) / 2, {{2, true}, {2, false}});
  expect_closed_form(plane, std::exp(-0.07 * M_PI * M_PI) / 2, {{3, false}});
}

TEST(Physics, OfAContactBetweenTwoMaterials) {
  // The mean of the heated slab: its own rise, that across the contact and that across the other.
  expect_closed_form(
      {steady, "Material first/Source = 6", "Material second/Conductivity = 5",
       "Contact middle/Conductance = 10", "Boundary east/Type = fixed", "Sensor s/Region = first"},
      0.5 + 0.3 + 0.3);
}

TEST(Physics, OfAContactWhoseJumpVariesAlongIt) {
  expect_closed_form(
      {steady, "Contact middle/Conductance = 3", "Boundary east/Type = fixed",
       "Boundary east/Temperature = cos(pi*y)*(cosh(pi) + pi*sinh(pi/2)/3*cosh(pi/2))",
       "Sensor s/Point = 0.25, 0.25, 0"},
      std::cosh(M_PI / 4) * M_SQRT1_2, {{2, true}, {2, false}, {3, true}, {3, false}}, 4);
}

TEST(Physics, OfAGivenFlux) {
  expect_closed_form({"Boundary east/Flux = 2*t", "Heat equation/Initial state = x^4/12 - x^2/6",
                      "Sensor s/Region = second"},
                     1 + 7.0 / 12 + 31.0 / 960 - 7.0 / 72 - 1.0 / 3);
}

TEST(Physics, OfMaterialsThatStartAtDifferentTemperatures) {
  expect_closed_form(
      {"Material first/Initial state = 1", "Time/End time = 0.05", "Sensor s/Region = first"},
      0.5 + odd_series([](double m) { return 4 / (m * m) * std::exp(-m * m / 20); }),
      {{1, true}, {2, false}, {3, false}});
}

TEST(Physics, OfAControlThatIsAFixedTemperature) {
  expect_closed_form(
      {"Boundary west, east/Type = fixed", "Control u/Temperature of = west, east",
       "Control u/Gain = 2", "Control u/Desired = 0.5", "Time/End time = 0.05",
       "Sensor s/Point = 0.5, 0, 0"},
      1 - odd_series([](double m) { return 4 / m * std::sin(m / 2) * std::exp(-m * m / 20); }),
      {{1, true}, {2, false}});
}

TEST(Physics, OfAControlThatIsTheTemperatureAround) {
  expect_closed_form(
      {"Boundary east/Type = convective", "Boundary east/Transfer coefficient = 2",
       "Boundary east/Temperature = 1", "Control u/Temperature of = east", "Control u/Desired = t",
       "Heat equation/Initial state = x^2/2", "Sensor s/Region = all"},
      1 + 1.0 / 6);
}

TEST(Physics, OfAnObservedBoundary) {
  SlabCase problem(
      {2, true}, 2,
      {"Heat equation/Source = 1", "Objective/Desired state = x*y",
       "Objective/Observed region = east", "Mesh/Depth = 3", "Objective/Final weight = 2"});
  EXPECT_NEAR(problem.simulate().objective, 3 * (1.0 / 12 + 1.0 / 3), 1e-12);
}

TEST(Physics, GivesAControlItsPowerOnAnyGeometry) {
  const std::vector<std::pair<CellShape, Overrides>> cases{
      {{3, true}, {"Mesh/Scale = 0.5", "Heat equation/Heat capacity = 8"}},
      {{2, false}, {"Mesh/Depth = 0.1", "Heat equation/Heat capacity = 10"}},
      {{1, true}, {"Mesh/Depth = 4", "Mesh/Scale = 0.25"}},
      {{2, true}, {"Mesh/Geometry = axisymmetric", "Heat equation/Heat capacity = 1/pi"}},
      {{1, true}, {"Mesh/Geometry = axisymmetric", "Mesh/Depth = 1/pi"}}};
  for (auto [shape, overrides] : cases) {
    overrides.insert(overrides.end(),
                     {"Control u/Region = second", "Control u/Power = 3", "Control u/Desired = 2*t",
                      "Control v/Boundary = east", "Control v/Power = 5", "Control v/Desired = 1",
                      "Sensor s/Region = all"});
    EXPECT_NEAR(SlabCase(shape, 1, overrides).simulate().sensors(0, 4), 8, 1e-10) << shape.name();
  }
}

TEST(Physics, ReadsSensorsAsStated) {
  for (const CellShape& shape : all_shapes) {
    const Matrix readings =
        SlabCase(shape, 2,
                 {"Heat equation/Initial state = 1 + 2*x", "Sensor a/Point = 0.3, 0, 0",
                  "Sensor b/Region = second", "Sensor c/Region = first", "Sensor c/Statistic = max",
                  "Sensor d/Statistic = min", "Sensor d/Relative to = 5*x + t",
                  "Sensor e/Boundary = west, east", "Sensor f/Point = 0.3, 0, 0",
                  "Sensor f/Relative to = x^2"})
            .simulate()
            .sensors;
    EXPECT_LT(max_norm(readings.col(0) - to_vector({1.6, 2.5, 2, -2, 2, 1.51})), 1e-12)
        << shape.name();
  }
}

TEST(Physics, StoresOrLosesAllHeatThatIsPutIn) {
  const Overrides everything{"Material first/Source = 4*t*x",
                             "Material first/Heat capacity = 3",
                             "Material second/Initial state = 2",
                             "Material second/Conductivity x = 4",
                             "Contact middle/Conductance = 2 + y",
                             "Boundary west/Type = fixed",
                             "Boundary west/Temperature = sin(3*t)",
                             "Boundary east/Type = convective",
                             "Boundary east/Transfer coefficient = 2",
                             "Boundary east/Temperature = 1",
                             "Boundary east/Flux = 3",
                             "Control u/Region = second",
                             "Control u/Power = 7",
                             "Control u/Shape = steps",
                             "Control u/Desired = t < 0.5",
                             "Control v/Temperature of = west",
                             "Control v/Desired = 1 + t",
                             "Control w/Temperature of = east",
                             "Control w/Desired = t"};
  for (const CellShape& shape : all_shapes) {
    const HeatBalance heat =
        SlabCase(shape, 2, everything).simulate().balance.value_or(HeatBalance());
    EXPECT_NEAR(heat.from_controls, 3.5, 1e-9);
    EXPECT_NEAR(heat.from_sources, 3.25, 1e-9);
    EXPECT_NEAR(heat.stored + heat.lost, 6.75, 1e-9) << shape.name();
  }
  // A body at one temperature, which rises as 1 - exp(-t).
  const HeatBalance lumped =
      SlabCase({2, true}, 0,
               {"Heat equation/Conductivity = 1e6", "Heat equation/Source = 1",
                "Boundary east/Type = convective", "Boundary east/Transfer coefficient = 1",
                "Time/Scheme = resolved", "Time/Tolerance = 1e-5"})
          .simulate()
          .balance.value_or(HeatBalance());
  EXPECT_NEAR(lumped.lost, std::exp(-1), 1e-5);
  EXPECT_NEAR(lumped.stored, 1 - std::exp(-1), 1e-5);
}

}  // namespace orcon::tests
