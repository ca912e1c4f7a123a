#include "qp/interval_program.h"
#include "support/stages.h"

namespace orcon::tests {
namespace {

std::vector<std::shared_ptr<const Hessian>> all_forms(const Stages& stages) {
  std::mt19937 random(9);
  return {staged_hessian(stages), staged_hessian(disguised(stages, random)),
          dense_hessian(stages.dense(), stages.controls()),
          sparse_hessian(stages.dense().sparseView())};
}

/// Bounds on three controls and on their sum. Some of these are equations.
IntervalProgram bounded(std::shared_ptr<const Hessian> hessian, unsigned int seed) {
  std::mt19937 random(seed);
  const int count = length(hessian->diagonal());
  Triplets entries;
  Bounds limits{Vector::Zero(count / 3 * 4), Vector::Ones(count / 3 * 4)};
  for (int k = 0; k < count; ++k) {
    entries.insert(entries.end(),
                   {{k / 3 * 4 + k % 3, k, 1}, {k / 3 * 4 + 3, k, 1 / std::sqrt(3.0)}});
    if (random() % 4 == 0) limits.upper[k / 3 * 4 + k % 3] = 0;
  }
  const Vector linear = -hessian->times(0.5 + random_matrix(count, 1, random).array());
  return {std::move(hessian), linear, row_matrix(count / 3 * 4, count, entries), limits};
}

/// How far a solution is from the KKT conditions, which prove it optimal.
double optimality_error(const IntervalProgram& program, const QpResult& solution) {
  const Vector values = program.rows * solution.x;
  const Vector gaps = (solution.multipliers.array() > 0)
                          .select(program.limits.upper - values, values - program.limits.lower);
  const Vector residual = program.hessian->times(solution.x) + program.linear +
                          program.rows.transpose() * solution.multipliers;
  return std::max({max_norm(values - clamped(values, program.limits)),
                   max_norm(gaps.cwiseProduct(solution.multipliers)) / max_norm(program.linear),
                   max_norm(residual) / max_norm(program.linear)});
}

}  // namespace

TEST(Hessian, SolvesTheSameEquationsInEveryForm) {
  std::mt19937 random(2);
  const Stages stages = random_stages(random, 8, 5, 3);
  // A rate, and fixed rows of which the third repeats the first two.
  const SparseMatrix rate = row_matrix(1, 18, {{0, 4, 2}, {0, 7, -2}});
  const SparseMatrix added = rate.transpose() * rate;
  const RowMatrix fixed = row_matrix(
      5, 18,
      {{0, 3, 1}, {1, 4, 1}, {2, 3, 0.6}, {2, 4, 0.8}, {3, 9, 0.6}, {3, 11, -0.8}, {4, 0, 1}});
  const Vector force = random_matrix(18, 1, random);
  const Vector targets = fixed * random_matrix(18, 1, random);
  const Matrix matrix = stages.dense().block(3, 3, 18, 18) + added;
  for (const auto& whole : all_forms(stages)) {
    const std::shared_ptr<const Hessian> hessian = whole->part(3, 18);
    const std::unique_ptr<Kkt> kkt = hessian->factorize(added, fixed, least_safe_curvature);
    EXPECT_EQ(kkt->dependent_rows.size(), 1U);
    const auto [x, multipliers] = kkt->solve(force, targets);
    EXPECT_LT(max_norm(fixed * x - targets), 1e-12);
    EXPECT_LT(max_norm(matrix * x + fixed.transpose() * multipliers - force), 1e-10);
    EXPECT_LT(
        max_norm(kkt->responses(force.replicate(1, 9)).col(8) - kkt->solve(force, 0 * targets).x),
        1e-10);
  }
}

TEST(IntervalProgram, IsSolvedInEveryFormWithManyActiveBoundsAndWithoutCurvature) {
  for (unsigned int seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    for (const auto& hessian : all_forms(random_stages(random, 30, 4, 3, seed % 2 == 0))) {
      const IntervalProgram program = bounded(hessian, seed);
      Budget budget;
      const QpResult solution = solve(program, {}, budget);
      ASSERT_TRUE(solution.found()) << seed;
      EXPECT_LT(optimality_error(program, solution), 1e-8) << seed;
    }
  }
}

TEST(IntervalProgram, SpendsABudgetWhereSlopesAreAMillionthOfTheSteepest) {
  constexpr int count = 20;
  Triplets entries;
  for (int k = 0; k < count; ++k)
    entries.insert(entries.end(), {{k, k, 1.0}, {count, k, 1 / std::sqrt(count)}});
  IntervalProgram program{dense_hessian(Matrix::Zero(count, count), 1, {}, {}, 1),
                          -1e-6 * Vector::LinSpaced(count, 0, count - 1),
                          row_matrix(count + 1, count, entries),
                          {Vector::Zero(count + 1), Vector::Constant(count + 1, 10)}};
  program.linear[0] = -1;
  program.limits.upper[count] = 105 / std::sqrt(count);
  // The steepest ones fill up first.
  Vector best = Vector::Zero(count);
  best.tail(9).setConstant(10);
  best({0, 10}) = Eigen::Vector2d(10, 5);
  Budget budget;
  const QpResult result = solve_from_inside(program, budget);
  ASSERT_TRUE(result.found());
  EXPECT_LT(max_norm(result.x - best), 1e-3);
}

TEST(IntervalProgram, HasNoSolutionIfItsLimitsConflict) {
  // The second stage's three controls are at most 1 each, so their sum cannot reach 2 sqrt(3).
  for (const auto& [least_sum, is_feasible] : {std::pair{0.5, true}, {2.0, false}}) {
    std::mt19937 random(3);
    IntervalProgram program = bounded(staged_hessian(random_stages(random, 10, 4, 3)), 3);
    program.limits.upper.segment(4, 4) << 1, 1, 1, 3;
    program.limits.lower[7] = least_sum;
    Budget budget;
    const QpResult result =
        solve(program, QpResult::guess(Vector::Zero(30), Vector::Zero(40)), budget);
    ASSERT_EQ(result.found(), is_feasible);
    if (is_feasible) {
      EXPECT_LT(optimality_error(program, result), 1e-8);
    }
    Vector weights = Vector::Zero(40);
    weights[7] = -1;
    EXPECT_EQ(program.is_refuted_by(weights), !is_feasible);
  }
}

TEST(IntervalProgram, TakesWorkInProportionToItsStages) {
  const auto work_for = [](int count) {
    std::mt19937 random(4);
    Budget budget;
    EXPECT_TRUE(
        solve(bounded(staged_hessian(random_stages(random, count, 6, 3)), 4), {}, budget).found());
    return budget.spent();
  };
  EXPECT_LT(work_for(2000) / work_for(200), 15);
}

}  // namespace orcon::tests
