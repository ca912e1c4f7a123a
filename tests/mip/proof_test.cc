#include <fmt/format.h>

#include "mip/tree/decomposition.h"
#include "mip/tree/global_search.h"
#include "mip/tree/hull.h"
#include "mip/tree/reweighting.h"
#include "qp/kkt_dual.h"
#include "support/random_programs.h"

namespace orcon::tests {
namespace {

SearchState search_without_incumbent(DualModel& model, const Logic& logic) {
  SearchSettings settings;
  settings.gap = {1e-9, 1e-9};
  Budget budget;
  return search_globally(model, logic, {}, settings, Team(), budget);
}

/// Two smooth signals that follow random waves and may not both be positive.
QuadraticData random_chain(unsigned int seed, int stages, int period) {
  std::mt19937 random(seed);
  QuadraticData data(2 * stages);
  const Vector noise = random_matrix(2 * stages, 1, random);
  for (int k = 0; k < 2 * stages; ++k) {
    data.hessian.emplace_back(k, k, 3);
    if (k >= 2) data.hessian.emplace_back(k, k - 2, -1);
    data.linear[k] = (k / 2 % period < 3 ? -2 : 1) + noise[k];
    data.jacobian.emplace_back(data.add_row(0), k, 1);
    if (k % 2 == 1) data.pairs.push_back({k - 1, k});
  }
  return data;
}

}  // namespace

TEST(Proof, AgreesWithEnumerationOnRandomProblems) {
  std::map<Status, int> seen;
  for (unsigned int seed = 0; seed < 480; ++seed) {
    SCOPED_TRACE(seed);
    const Instance instance =
        instance_of(random_program(seed, 1 + static_cast<int>(seed / 3 % 12)));
    const double least = enumerate_branches(instance.problem());
    Options options = proving();
    options.polish = seed % 2 == 0;
    const Result result = solved(instance, options);
    ++seen[result.status];
    if (std::isinf(least)) {
      EXPECT_EQ(result.status, least > 0 ? Status::infeasible : Status::failed);
      continue;
    }
    ASSERT_EQ(result.status, Status::optimal) << result.message;
    EXPECT_NEAR(result.objective, least, 1e-6 * std::abs(least) + 1e-8);
    EXPECT_LE(result.lower_bound.value_or(infinity), least + 1e-8 * (1 + std::abs(least)));
    if (seed % 4 != 0) continue;
    EXPECT_LE(solved(instance, {}).lower_bound.value_or(-infinity),
              least + 1e-8 * (1 + std::abs(least)));
  }
  EXPECT_GT(seen[Status::optimal], 200);
  EXPECT_GT(seen[Status::infeasible], 50);
  EXPECT_GT(seen[Status::failed], 2);
}

TEST(Proof, BranchesOnlyOnDisjunctionsThatAreViolated) {
  // Each variable goes to the nearest of five points, and all but three start on one.
  std::string names = "x0";
  std::string objective = "0";
  std::string constraints;
  for (int k = 0; k < 30; ++k) {
    if (k > 0) names += fmt::format(", x{}", k);
    objective += fmt::format(" + (x{} - {})^2", k, k % 5 + (k < 3 ? 0.25 : 0));
    constraints += fmt::format("x{0} = 0 or x{0} = 1 or x{0} = 2 or x{0} = 3 or x{0} = 4;", k);
  }
  const Result result = solved(algebraic(names, objective, constraints), proving());
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.objective, 3 * 0.0625, 1e-9);
  EXPECT_LT(result.proof.back().nodes, 5000);
}

TEST(Proof, HasAValidBoundWheneverItStops) {
  const Instance instance = instance_of(random_chain(5, 12, 3));
  const double least = enumerate_branches(instance.problem());
  const DisjunctiveQp program = disjunctions_of(instance);
  const StandardForm& form = program.form();
  Budget budget;
  KktDual model(form, {}, budget);
  const Team team;
  DualRelaxation nodes(model, program.logic(), {}, {1e-9, 0}, budget);
  Tree tree(nodes, nodes.root_bound, Tree::Dive::after_many_nodes, team, [] { return false; });
  for (; !tree.finished(); tree.run(1)) EXPECT_LE(tree.lower_bound(), least + 1e-9);
  EXPECT_GT(tree.nodes(), 10);
  EXPECT_NEAR(nodes.best(), least, 1e-8);

  Options options = proving();
  options.time_limit = 0;
  const Result stopped = solved(instance, options);
  EXPECT_NE(stopped.status, Status::optimal);
  EXPECT_TRUE(stopped.feasible());
  EXPECT_LE(stopped.lower_bound.value_or(infinity), least);
}

TEST(Proof, RefusesProblemsThatAreNotConvexQuadratic) {
  EXPECT_TRUE(
      is_provable(algebraic("x, y", "(x - y)^2 + x/2", "x = 0 or 2*(x + y) >= 1").finest()));
  for (const char* objective : {"x*y", "x^2 - 1e-3*y^2", "x^4", "exp(x)", "x^2/y"}) {
    EXPECT_FALSE(is_provable(algebraic("x, y", objective, "").finest())) << objective;
  }
  EXPECT_THROW((void)solved(algebraic("x, y", "x^2", "x*y >= 1"), proving()),
               std::invalid_argument);
}

TEST(Hull, KeepsTheMinimumAndRaisesTheRootBound) {
  for (unsigned int seed = 0; seed < 20; ++seed) {
    const Instance instance = instance_of(random_chain(seed, 8, 3));
    const DisjunctiveQp program = disjunctions_of(instance);
    const StandardForm& form = program.form();
    Budget budget;
    KktDual model(form, {}, budget);
    const auto hull = HullDual::if_strong(model, program.logic());
    ASSERT_NE(hull, nullptr);
    const double root = DualRelaxation(*hull, hull->logic(), {}, {}, budget).root_bound;
    const double least = enumerate_branches(instance.problem());
    EXPECT_GT(root, model.value + 0.05 * (least - model.value));
    EXPECT_NEAR(search_without_incumbent(*hull, hull->logic()).incumbent.value, least, 1e-7);
  }
}

TEST(Reweighting, RaisesTheRootBoundAndNoFeasibleValue) {
  const char* objective =
      "(a + b + c + d - 4)^2 + (a - b)^2 + 2*(b - c)^2 + (c - d)^2 + (a - 1.2)^2 + (d - 0.8)^2";
  for (const auto& [rule, vanishes] : {std::pair{"a = 0 or b = 0; c = 0 or c = 3", true},
                                       {"at most 2 of (a, b, c, d)", false},
                                       {"a <= 0 or a >= 2.5; b = 0 or b = 2 or b = 3", false}}) {
    const DisjunctiveQp program = disjunctions_of(algebraic("a, b, c, d", objective, rule));
    const std::vector<ValidForm> forms = find_valid_forms(program.set());
    for (const ValidForm& form : forms) EXPECT_EQ(form.vanishes, vanishes) << rule;
    Budget budget;
    KktDual model(program.form(), {}, budget);
    const auto tight = reweighted(model, forms, [] { return false; });
    ASSERT_NE(tight, nullptr) << rule;
    const double least = search_without_incumbent(model, program.logic()).incumbent.value;
    const double estimate = search_without_incumbent(*tight, program.logic()).incumbent.value;
    EXPECT_GT(tight->value, model.value + 0.2 * (least - model.value)) << rule;
    EXPECT_LE(estimate, least + 1e-9) << rule;
    EXPECT_TRUE(!vanishes || estimate >= least - 1e-9) << rule;
  }
}

TEST(ValidForms, AreNotPositiveAtAnyFeasiblePoint) {
  for (const char* rule : {"at most 2 of (a, b - 1, c, d)", "at most 1 of (a, b, c); 0 <= a <= 2",
                           "(a = 0 and b = 0) or (a = 2 and c = 0) or (b = 0 and c = 0 and d = 1)",
                           "a <= -1 or 0 <= a <= 1 or a >= 2 or (b = 0 and 1 <= a)",
                           "(a <= 0 and b = 1) or (a >= 2 and b = -1)"}) {
    const DisjunctiveQp program = disjunctions_of(algebraic("a, b, c, d", "0", rule));
    const std::vector<ValidForm> forms = find_valid_forms(program.set());
    EXPECT_FALSE(forms.empty()) << rule;
    for (int code = 0; code < 8 * 8 * 8 * 8; ++code) {
      Vector x(4);
      for (int k = 0; k < 4; ++k) x[k] = ((code >> 3 * k) & 7) / 2.0 - 1.5;
      const Vector g = program.form().violations(x);
      if (violation_of(Alternative{program.logic().enforced, program.disjunctions()}, g) > 0)
        continue;
      for (const ValidForm& form : forms) {
        double value = 0;
        for (const auto& [first, second, weight] : form.products)
          value += weight * g[first] * g[second];
        ASSERT_TRUE(form.vanishes ? value == 0 : value <= 0) << rule << " at " << x.transpose();
      }
    }
  }
}

TEST(Decomposition, BoundsTheMinimumCloselyFromAnyBranch) {
  for (unsigned int seed = 0; seed < 20; ++seed) {
    const DisjunctiveQp program = disjunctions_of(instance_of(random_chain(seed, 36, 12)));
    const StandardForm& form = program.form();
    Budget budget;
    KktDual model(form, {}, budget);
    const Incumbent best = search_without_incumbent(model, program.logic()).incumbent;
    for (const Branch& branch : {best.branch.value_or(Branch()),
                                 nearest_branch(program.logic().disjunctions, model.violations)}) {
      const QpResult centre = solve_convex(form, sides_on(program.logic(), branch), {}, budget);
      const std::vector<Block> blocks = decompose(
          model, program.logic(), centre.multipliers.head(model.size()), 0.2, [] { return false; });
      ASSERT_GE(blocks.size(), 3U);
      double bound = centre.value;
      for (const Block& block : blocks)
        bound += search_without_incumbent(*block.model, block.logic).lower_bound;
      EXPECT_LE(bound, best.value + 1e-9);
      EXPECT_GT(bound, best.value - 0.02 * (best.value - model.value));
    }
  }
}

}  // namespace orcon::tests
