#include "mip/heuristics.h"

#include <fmt/format.h>

#include "formulas/constraints.h"
#include "formulas/smooth_function.h"
#include "mip/heuristics/replanner.h"
#include "support/random_programs.h"
#include "support/stages.h"

namespace orcon::mip {
/// The example of doc/architecture.md.
void try_last_alternatives(Search& search);
}  // namespace orcon::mip

namespace orcon::tests {
namespace {

constexpr std::array rules{"a = 0 or b = 0; -1 <= c <= 0.3",
                           "at most 1 of (a, b, c); 0 <= a <= 0.8; 0 <= b <= 0.8; 0 <= c <= 0.8",
                           "a >= 1 or b >= 1; a + b + c <= 1.2",
                           "a = 0 or a = 1; b <= 0 or 0.9 <= b <= 1; a + b + c = 1",
                           "(a >= 0 and b <= 0) or (a <= 0 and b - c >= 0.5)"};

/// Three controls that would like to be about a half, under a rule at each stage.
DisjunctiveQp random_schedule(unsigned int seed, int count) {
  std::mt19937 random(seed);
  const auto hessian = staged_hessian(random_stages(random, count, 4, 3));
  const ConstraintSet set =
      parse_constraints(typed(rules.at(seed % rules.size())), {"a", "b", "c"});
  std::vector<LinearRow> rows;
  rows.reserve(set.stated.size());
  for (const Expression& row : set.stated) rows.push_back(SmoothFunction(row).linear_part());
  DisjunctionBuilder builder(Vector::Ones(3 * count), 3);
  for (int stage = 0; stage < count; ++stage) {
    builder.demand(set.rule, rows);
    for (LinearRow& row : rows) {
      for (const auto& [variable, coefficient] : std::exchange(row.coefficients, {}))
        row.coefficients[variable + 3] = coefficient;
    }
  }
  const Vector wanted = 0.5 + 0.3 * random_matrix(3 * count, 1, random).array();
  const Vector pull = hessian->times(wanted);
  return {hessian, -pull, wanted.dot(pull) / 2, builder.finish()};
}

/// By the dual active-set method on every branch.
double least_of_all_branches(const DisjunctiveQp& program, Branch branch = {}) {
  if (branch.size() == program.disjunctions().size()) {
    Budget budget;
    return solve_convex(program.form(), sides_on(program.logic(), branch), {}, budget).value;
  }
  const Disjunction& disjunction = program.disjunctions()[branch.size()];
  branch.emplace_back();
  double least = infinity;
  for (const Alternative& alternative : disjunction.alternatives) {
    branch.back() = alternative.sides;
    least = std::min(least, least_of_all_branches(program, branch));
  }
  return least;
}

BranchPoint searched(const DisjunctiveQp& program, const std::vector<Heuristic>& heuristics,
                     Budget& budget, double work = 1e8) {
  Search search(program, budget);
  run_heuristics(heuristics, search, work, [](const char*, bool) {});
  return search.incumbent;
}

}  // namespace

TEST(Beam, FindsTheMinimumIfItDropsNoPath) {
  for (unsigned int seed = 0; seed < 30; ++seed) {
    const DisjunctiveQp program = random_schedule(seed, 4);
    Budget budget;
    Replanner planner(program, program.solve(Branch(program.disjunctions().size()), {}, budget), 4,
                      budget);
    ASSERT_TRUE(planner.decide(0, 4, 4, 500)) << seed;
    EXPECT_NEAR(planner.point().value / least_of_all_branches(program), 1, 1e-7) << seed;
  }
}

TEST(Search, ReachesTheProvenMinimumWithoutItsTree) {
  std::vector<Heuristic> heuristics = thorough_heuristics(random_schedule(0, 12));
  heuristics.erase(
      std::find_if(heuristics.begin(), heuristics.end(),
                   [](const Heuristic& heuristic) { return heuristic.run == search_tree; }));
  for (unsigned int seed = 0; seed < 20; ++seed) {
    const DisjunctiveQp program = random_schedule(seed, 12);
    Budget budget;
    Search exact(program, budget);
    (void)prove(exact, 1e-8, Team(), {});
    ASSERT_TRUE(exact.is_closed());
    EXPECT_NEAR(searched(program, heuristics, budget).value / exact.incumbent.value, 1, 1e-6)
        << seed;
  }
}

TEST(Search, RunsTheManualsHeuristic) {
  int improved = 0;
  for (unsigned int seed = 0; seed < 20; ++seed) {
    const DisjunctiveQp program = random_schedule(seed, 5);
    Budget budget;
    const Heuristic rounding{"rounding", round_root, 1};
    const double rounded = searched(program, {rounding}, budget).value;
    const double value =
        searched(program, {rounding, {"last", try_last_alternatives, 1}}, budget).value;
    EXPECT_LE(value, rounded);
    EXPECT_GT(value, least_of_all_branches(program) * (1 - 1e-7));
    improved += value < rounded ? 1 : 0;
  }
  EXPECT_GT(improved, 0);
}

TEST(Search, ProvesWhatEnumerationFinds) {
  for (unsigned int seed = 0; seed < 30; ++seed) {
    const DisjunctiveQp program = random_schedule(seed, 5);
    Budget budget;
    Search search(program, budget);
    (void)prove(search, 1e-8, Team(), {});
    const double least = least_of_all_branches(program);
    EXPECT_NEAR(search.incumbent.value / least, 1, 1e-7) << seed;
    EXPECT_NEAR(search.lower_bound / least, 1, 1e-7) << seed;
  }
}

TEST(Search, RepeatsItselfAndKeepsToItsWork) {
  const DisjunctiveQp program = random_schedule(1, 150);
  Budget first;
  Budget second;
  const BranchPoint point = searched(program, thorough_heuristics(program), first, 3e8);
  EXPECT_EQ(searched(program, thorough_heuristics(program), second, 3e8).x, point.x);
  EXPECT_EQ(first.spent(), second.spent());
  EXPECT_LT(first.spent(), 1.2 * 3e8);
  const Alternative whole{program.logic().enforced, program.disjunctions()};
  EXPECT_LT(violation_of(whole, program.form().violations(point.x)), 1e-12);
}

TEST(Search, ProvesTheBestSubsetOfManyVariables) {
  // The nearest point with 6 of 16 entries, inside a rule that cannot be multiplied out.
  std::string names = "x0";
  std::string objective = "(y - 1)^2";
  for (int k = 0; k < 16; ++k) {
    if (k > 0) names += fmt::format(", x{}", k);
    objective += fmt::format(" + (x{} - {})^2", k, 1 + k * 7 % 16);
  }
  const std::string count = fmt::format("at most 6 of ({})", names);
  // The ten smallest targets are 1 to 10, whose squares sum to 385.
  for (const auto& [rule, least] : {std::pair{count, 385},
                                    {"y >= 21 or (y <= 0 and " + count + ")", 386},
                                    {"y >= 20 or (y <= 0 and " + count + ")", 361}}) {
    const Result result = solved(algebraic(names + ", y", objective, rule), proving());
    EXPECT_EQ(result.status, Status::optimal) << rule;
    EXPECT_NEAR(result.objective, least, 1e-7) << rule;
  }
}

}  // namespace orcon::tests
