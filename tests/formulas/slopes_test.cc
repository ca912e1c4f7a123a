#include "formulas/antiderivative.h"

#include "formulas/batch_slopes.h"
#include "formulas/parser.h"
#include "support/properties.h"
#include "support/random_programs.h"

namespace orcon::tests {
namespace {

Expression data_formula(const std::string& text) {
  Definitions definitions;
  TimeTable table{{0, 0.4, 0.4001, 0.4002, 1}, {1, 2, 5002, 2, 3}, false, {}, {}};
  table.is_of_temperature = true;
  definitions.tables["peak"] = std::make_shared<TimeTable>(table);
  return parse_data_formula(typed(text), {"x", "y"}, definitions);
}

double integral_up_to(const std::string& text, double x) {
  int hint = 0;
  return Antiderivative(data_formula(text), 0)(x, hint).value;
}

}  // namespace

TEST(Slopes, AgreeWithDifferencesForEachFunction) {
  std::vector<std::string> texts{"x*y - x/y",        "x^y",         "(-x)^3",
                                 "min(x, y)",        "max(x*x, y)", "atan2(x, y)",
                                 "acosh(1 + x + y)", "peak(x*y)",   "abs(x - y)",
                                 "x < y ? x^2 : y",  "sign(x) * y", "floor(9*x)*y",
                                 "ceil(9*x)*y",      "mod(9*x, y)"};
  for (const std::string name :
       {"sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "atanh",
        "erf", "erfc", "exp", "log", "log10", "log2", "sqrt"})
    texts.push_back(name + "(x*y)");
  for (const std::string& text : texts) {
    const Expression formula = data_formula(text);
    for (const int variable : {0, 1}) {
      std::vector values{0.3, 0.7};
      const Sloped found = with_slope(formula, values, variable);
      EXPECT_DOUBLE_EQ(found.value, formula(values.data())) << text;
      values[variable] += 1e-6;
      const double above = formula(values.data());
      values[variable] -= 2e-6;
      EXPECT_NEAR(found.slope, (above - formula(values.data())) / 2e-6, 1e-7) << text;
    }
  }
}

TEST(Slopes, AreFiniteAtARootOfZero) {
  std::vector values{0.0, 0.0};
  for (const char* text : {"sqrt(x)", "abs(x)^0.25 * x", "x^0.8", "sqrt(y) * x"})
    EXPECT_TRUE(std::isfinite(with_slope(data_formula(text), values, 0).slope)) << text;
}

TEST(Slopes, AJumpIsFoundButNoKink) {
  const auto jump_of = [](const char* text) {
    return find_jump(data_formula(text), {0, 2}, 0, 1e4);
  };
  EXPECT_NEAR(jump_of("x < 735 ? 10 : 20").value_or(0), 735, 1e-6);
  EXPECT_NEAR(jump_of("y * sign(x - 3)").value_or(0), 3, 1e-6);
  for (const char* text : {"x < 5 ? 5 : x", "abs(x)", "peak(x)", "y < 1 ? x : 2*x", "tanh(50*x)"})
    EXPECT_FALSE(jump_of(text)) << text;
}

TEST(Antiderivative, MissesNoJumpAndNoNarrowPeak) {
  EXPECT_NEAR(integral_up_to("cos(x)", 40), std::sin(40.0), 1e-7);
  EXPECT_NEAR(integral_up_to("x < -7.3 ? 3 : 1", -100), -7.3 - 3 * 92.7, 1e-7);
  EXPECT_NEAR(integral_up_to("1 + 1e6 * (x > 660 && x < 660.001)", 900), 1900, 1e-4);
  EXPECT_NEAR(integral_up_to("peak(x)", 2), 0.6 + 0.5004 + 0.5998 * 2.5 + 3, 1e-8);
}

TEST(Antiderivative, HasItsIntegrandAsItsSlope) {
  const Antiderivative integral(data_formula("2 + sin(x) + peak(x)"), 0.5);
  int hint = 0;
  for (const double x : {-30.0, 0.1, 0.40005, 0.9, 250.0}) {
    const double slope = integral(x, hint).slope;
    EXPECT_NEAR(slope, data_formula("2 + sin(x) + peak(x)")(&x), 1e-5 * slope);
    EXPECT_NEAR(slope, (integral(x + 1e-6, hint).value - integral(x - 1e-6, hint).value) / 2e-6,
                1e-6 * slope);
  }
}

TEST(Slopes, ABatchHasAFiniteOneAtARootOfZero) {
  Vector results(3);
  Matrix slopes(1, 3);
  with_slopes(parse_data_formula({"2*sqrt(x)", {}}, {"x"}), {0}, {0}, Eigen::Vector3d(0, 1, 2),
              results, slopes);
  EXPECT_TRUE(slopes.allFinite());
  EXPECT_GT(slopes(0), 100);
  EXPECT_DOUBLE_EQ(slopes(1), 1);
}

TEST(Slopes, ABatchOfSitesGetsThoseOfEachAlone) {
  const std::vector<int> all{0, 1, 2};
  for (const char* text :
       {"3*exp(-8/(x + 2))*(0.1 + y)*(1 - y)^2 - z^4", "10^((x - 1)/y)/z",
        "sqrt(x - 0.4)*y + max(x, z)^2.5", "x < 2 ? sin(x*y) : -z/x", "2 + x*3/7 + 5 - 1/y/z"}) {
    const Expression formula = parse_data_formula({text, {}}, {"x", "y", "z"}, {});
    Matrix inputs(37, 3);
    for (int site = 0; site < inputs.rows(); ++site)
      inputs.row(site) << 0.5 + 0.1 * site, 0.3 + 0.01 * site, 3 - 0.05 * site;
    Vector results(37);
    Matrix slopes(3, 37);
    with_slopes(formula, all, all, inputs, results, slopes);
    for (int site = 0; site < length(results); ++site) {
      std::vector<double> values(inputs.row(site).begin(), inputs.row(site).end());
      for (const int variable : all) {
        const Sloped own = with_slope(formula, values, variable);
        EXPECT_NEAR(results[site], own.value, 1e-13 * std::abs(own.value)) << text;
        EXPECT_NEAR(slopes(variable, site), own.slope, 1e-12 * std::abs(own.slope)) << text;
      }
    }
  }
}

}  // namespace orcon::tests
