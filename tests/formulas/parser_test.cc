#include "formulas/parser.h"

#include <fmt/format.h>

#include "formulas/constraints.h"
#include "mpoc/feasibility.h"
#include "support/properties.h"
#include "support/random_programs.h"

namespace orcon::tests {
namespace {

double value_at_2_3(const std::string& text) {
  return parse_formula(typed(text), {"x", "y"})(std::array{2.0, 3.0}.data());
}

std::string formula_refusal(const std::string& text) {
  return refusal([&] { return value_at_2_3(text); });
}

/// A random formula with its value at (2, 3).
std::pair<std::string, double> random_formula(int depth) {
  const int choice = *rc::gen::inRange(0, depth == 0 ? 3 : 8);
  if (choice < 2) return {choice == 0 ? "x" : "Y", 2 + choice};
  const double number = *rc::gen::inRange(0, 100) / 8.0;
  if (choice == 2) return {fmt::format("{}", number), number};
  const auto [left, a] = random_formula(depth - 1);
  const auto [right, b] = random_formula(depth - 1);
  const std::array<std::pair<std::string, double>, 5> forms{
      {{left + " + " + right, a + b},
       {left + "-(" + right + ")", a - b},
       {"(" + left + ")*(" + right + ")", a * b},
       {"-(" + left + ")^2/4", -a * a / 4},
       {"max(" + left + ", " + right + ")", std::max(a, b)}}};
  return forms.at(choice - 3);
}

/// A random clause in x and y, and whether it holds at the point.
std::pair<std::string, bool> random_clause(int depth, int x, int y) {
  if (depth == 0 || *rc::gen::inRange(0, 4) == 0) {
    const int factor = *rc::gen::inRange(-1, 2);
    const int limit = *rc::gen::inRange(-2, 3);
    const int relation = *rc::gen::inRange(0, 3);
    const int left = x + factor * y;
    return {
        fmt::format("(x + {}*y) {} {}", factor, std::array{"<=", ">=", "="}.at(relation), limit),
        std::array{left <= limit, left >= limit, left == limit}.at(relation)};
  }
  if (*rc::gen::inRange(0, 5) == 0) {
    const int most = *rc::gen::inRange(0, 6);
    const std::array items{x, y, x - y, x + 1, x + y};
    return {fmt::format("at most {} of (x, y, x - y, x + 1, x + y)", most),
            5 - std::count(items.begin(), items.end(), 0) <= most};
  }
  const auto [left, a] = random_clause(depth - 1, x, y);
  const auto [right, b] = random_clause(depth - 1, x, y);
  if (*rc::gen::inRange(0, 2) == 0) return {"(" + left + " and " + right + ")", a && b};
  return {"(" + left + " or " + right + ")", a || b};
}

}  // namespace

TEST(Formula, FollowsTheUsualPrecedence) {
  EXPECT_EQ(value_at_2_3("-x^2"), -4);
  EXPECT_EQ(value_at_2_3("x^y^2"), 512);
  EXPECT_EQ(value_at_2_3("x^-1"), 0.5);
  EXPECT_EQ(value_at_2_3("12/x/y - x - -y"), 3);
  EXPECT_EQ(value_at_2_3("\u22121.5e1 + .5"), -14.5);
  EXPECT_DOUBLE_EQ(value_at_2_3("SIN(Pi/X)"), 1);
}

TEST(Formula, MarksThePlaceOfAMistake) {
  EXPECT_THAT(formula_refusal("x + yy*2"),
              testing::StartsWith(
                  "test.prm:7: unknown name 'yy'\n    x + yy*2\n        ^\n  Did you mean 'y'?"));
  EXPECT_THAT(formula_refusal("x +\n(y"),
              testing::StartsWith("test.prm:8: this bracket is never closed"));
  EXPECT_THAT(formula_refusal("x)"), testing::HasSubstr("never opened"));
  EXPECT_THAT(formula_refusal("2x"), testing::HasSubstr("needs a '*'"));
  EXPECT_THAT(formula_refusal("0,5*x"), testing::HasSubstr("decimal comma"));
  EXPECT_THAT(formula_refusal("sinus(x)"), testing::HasSubstr("Did you mean 'sin'?"));
  EXPECT_THAT(formula_refusal("1e999"), testing::HasSubstr("out of range"));
}

TEST(Formula, RefusesDeepNestingButNotGreatLength) {
  EXPECT_THAT(formula_refusal(std::string(100000, '(') + "x" + std::string(100000, ')')),
              testing::HasSubstr("limit is 100"));
  std::string tower = "x";
  std::string sum = "x";
  for (int k = 1; k < 100000; ++k) {
    tower += "^x";
    sum += "+x";
  }
  EXPECT_THAT(formula_refusal(tower), testing::HasSubstr("nested too deeply"));
  EXPECT_EQ(value_at_2_3(sum), 200000);
}

TEST(Formula, EvaluatesRandomFormulasLikeTheCompiler) {
  expect_property([] {
    const auto [text, value] = random_formula(4);
    RC_ASSERT(std::abs(value_at_2_3(text) - value) <= 1e-12 * (1 + std::abs(value)));
  });
}

TEST(Constraints, HoldJustWhereTheClauseIsTrue) {
  expect_property([] {
    const int x = *rc::gen::inRange(-2, 3);
    const int y = *rc::gen::inRange(-2, 3);
    const auto [text, holds] = random_clause(4, x, y);
    const Instance instance = algebraic("x, y", "0", text);
    const Vector point = instance.finest().complete(to_vector({1.0 * x, 1.0 * y}));
    const Structure& structure = instance.problem().structure();
    const Vector rows = instance.problem().rows(point);
    RC_ASSERT((or_violation(structure, rows) + constraint_violation(structure, point, rows) == 0) ==
              holds);
    const DisjunctiveQp program = disjunctions_of(instance);
    const Vector violations = program.form().violations(point.head(2));
    const Alternative whole{program.logic().enforced, program.disjunctions()};
    RC_ASSERT((!program.set().contradictory && violation_of(whole, violations) < 1e-9 &&
               max_norm(program.form().equalities * point.head(2) - program.form().targets) <
                   1e-9) == holds);
  });
}

TEST(Constraints, TurnAnyStringOfTokensIntoRowsOrAMessage) {
  expect_property([] {
    const auto token = rc::gen::element<std::string>("x", "1", "(", ")", "-", "*", "^", "<=", "=",
                                                     " or ", " and ", " complements ", " at most ",
                                                     " of ", ";", ",", "min", "\"", "\xFF");
    std::string text;
    for (const std::string& piece : *rc::gen::container<std::vector<std::string>>(token))
      text += piece;
    const std::string message = refusal([&] { return parse_constraints(typed(text), {"x"}); });
    RC_ASSERT(message.empty() || message.rfind("test.prm:7: ", 0) == 0);
  });
}

TEST(Constraints, SayWhatIsWrongWithACount) {
  const auto fault = [](const char* text) {
    return refusal([&] { return parse_constraints(typed(text), {"x", "y"}); });
  };
  EXPECT_EQ(fault("AT MOST 3 - 2 OF (x, 2*y)"), "");
  for (const char* text : {"at most 1.5 of (x, y)", "at most -1 of (x, y)", "at most x of (x, y)"})
    EXPECT_THAT(fault(text), testing::HasSubstr("needs a whole number")) << text;
  EXPECT_THAT(fault("at most of (x, y)"), testing::HasSubstr("needs a number"));
  EXPECT_THAT(fault("at most 1 of x, y"), testing::HasSubstr("a list in brackets"));
  EXPECT_THAT(fault("at most 1 of (x >= 1, y)"), testing::HasSubstr("takes no comparisons"));
  EXPECT_THAT(fault("at least 1 of (x, y)"), testing::HasSubstr("a >= 1 or b >= 1"));
}

TEST(Constraints, LeaveTheWordsOfACountFreeAsNames) {
  const Result result = solved(algebraic("at, most, of", "(at - 1)^2 + (most - 2)^2 + (of - 3)^2",
                                         "at <= 5; at most 1 of (at, most, of)"));
  EXPECT_NEAR(result.objective, 5, 1e-9);
}

TEST(Formula, HasConditionsInDataAlone) {
  const std::vector<std::pair<const char*, double>> cases{
      {"x < 3 ? 1 : 2", 1},           {"x > 3 ? 1 : y >= 3 ? 4 : 5", 4},
      {"if(x == 2, y, 1/0)", 3},      {"5 * (x <= 2) + (x != 2)", 5},
      {"x < 1 || y > 2 && x > 1", 1}, {"x < 3 and y < 3", 0},
      {"0.1 * y <= 0.3", 1},          {"mod(-x, y)", 1},
      {"mod(0.3, 0.05 * x)", 0},      {"erf(x) + erfc(x)", 1}};
  for (const auto& [text, value] : cases) {
    EXPECT_DOUBLE_EQ(parse_data_formula(typed(text), {"x", "y"})(std::array{2.0, 3.0}.data()),
                     value)
        << text;
    EXPECT_NE(refusal([typed_text = typed(text)] {
                return parse_formula(typed_text, {"x", "y"});
              }),
              "")
        << text;
  }
  EXPECT_THAT(refusal([] { return parse_data_formula(typed("1 < x < 2"), {"x"}); }),
              testing::HasSubstr("1 < x && x < 2"));
}

TEST(Constraints, GrowLinearlyWithTheAlternatives) {
  std::string text = "x = 0";
  for (int k = 1; k < 1000; ++k)
    text += fmt::format(" or (x >= {0} and y >= {0} and x + y <= {0})", k);
  EXPECT_LT(parse_constraints(typed(text), {"x", "y"}).pairs.size(), 10000U);
  std::string huge;
  for (int k = 0; k < 51000; ++k) huge += "x = 0 or y = 0;";
  EXPECT_THAT(refusal([&] {
                return parse_constraints(typed(huge), {"x", "y"});
              }),
              testing::HasSubstr("limit is 200000"));
}

}  // namespace orcon::tests
