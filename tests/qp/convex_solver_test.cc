#include "mpoc/feasibility.h"
#include "mpoc/relaxation/ipopt_adapter.h"
#include "support/random_programs.h"

namespace orcon::tests {

TEST(ConvexSolver, AgreesWithIpoptOnValuesAndOnInfeasibility) {
  NlpSolver ipopt({{"bound_relax_factor", "1e-9"}}, {});
  int infeasible = 0;
  int compared = 0;
  for (unsigned int seed = 0; seed < 200; ++seed) {
    QuadraticData data = random_program(seed, 4);
    for (const OrPair& pair : std::exchange(data.pairs, {})) data.row_upper[pair.first] = 0;
    const QuadraticProgram program(data);
    const double value = enumerate_branches(program);
    if (value == -infinity) continue;
    const NlpResult result = ipopt.solve(program, program.structure().variables,
                                         Iterate(0 * data.linear), {1e-9, 0, false});
    const bool feasible = constraint_violation(program.structure(), result.iterate.x,
                                               program.rows(result.iterate.x)) < 1e-6;
    infeasible += value == infinity ? 1 : 0;
    EXPECT_EQ(feasible, value < infinity) << "seed " << seed;
    if (result.outcome != NlpResult::Outcome::converged || !feasible) continue;
    ++compared;
    EXPECT_NEAR(program.objective(result.iterate.x), value, 1e-5 * (1 + std::abs(value)))
        << "seed " << seed;
  }
  EXPECT_GT(infeasible, 20);
  EXPECT_GT(compared, 100);
}

TEST(ConvexSolver, FindsTheSameMinimumFromAnyGuessOfTheActiveRows) {
  for (unsigned int seed = 0; seed < 500; ++seed) {
    Budget budget;
    const Linearization form = standard_form(QuadraticProgram(random_program(seed, 3)));
    const std::vector<int> enforced = united(form.enforced, nearer_sides(form.pairs, -form.limits));
    std::vector<int> guess;
    std::sample(enforced.begin(), enforced.end(), std::back_inserter(guess), 1 + seed % 5,
                std::mt19937(seed));
    const QpResult plain = solve_convex(form, enforced, {}, budget);
    const QpResult guided = solve_convex(form, enforced, guess, budget);
    ASSERT_EQ(guided.outcome, plain.outcome) << "seed " << seed;
    if (!plain.found()) continue;
    EXPECT_NEAR(guided.value, plain.value, 1e-8 * (1 + std::abs(plain.value))) << "seed " << seed;
    EXPECT_LT(kkt_error(form, enforced, guided), 1e-7) << "seed " << seed;
  }
}

}  // namespace orcon::tests
