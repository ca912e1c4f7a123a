#include "mip/presolve/disjunction_builder.h"
#include "mip/presolve/probing.h"
#include "qp/simplex.h"
#include "support/problems.h"

namespace orcon::tests {
namespace {

constexpr int probed_columns = 8;

/// With small whole coefficients in columns from 0 to 1.
LinearProgram random_linear_program(std::mt19937& random) {
  constexpr int rows = 5;
  const Matrix entries = (2.2 * random_matrix(rows, probed_columns, random)).array().round();
  const Vector lower = (3 * random_matrix(rows, 1, random)).array().round() - 1;
  return {random_matrix(probed_columns, 1, random),
          0.5,
          {Vector::Zero(probed_columns), Vector::Ones(probed_columns)},
          entries.sparseView(),
          {lower, lower.array() + 3},
          Vector::Constant(rows, infinity)};
}

std::vector<Vector> feasible_corners(const LinearProgram& program) {
  std::vector<Vector> corners;
  for (int bits = 0; bits < 1 << probed_columns; ++bits) {
    Vector v(probed_columns);
    for (int k = 0; k < probed_columns; ++k) v[k] = (bits >> k) & 1;
    if (program.breaches(v).isZero(0)) corners.push_back(v);
  }
  return corners;
}

}  // namespace

TEST(Probing, LosesNoFeasiblePoint) {
  std::mt19937 random(1);
  int narrowed = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const LinearProgram program = random_linear_program(random);
    std::vector<bool> is_binary(probed_columns, true);
    is_binary[0] = is_binary[1] = false;
    Budget budget;
    const std::optional<Bounds> bounds = probed_bounds(program, is_binary, budget);
    for (const Vector& v : feasible_corners(program))
      ASSERT_TRUE(bounds && clamped(v, *bounds) == v) << trial;
    narrowed += !bounds || (bounds->upper - bounds->lower).sum() < probed_columns ? 1 : 0;
  }
  EXPECT_GT(narrowed, 50);
}

TEST(Simplex, HasABoundThatMeetsItsValueOrProvesThatThereIsNoPoint) {
  std::mt19937 random(2);
  int refuted = 0;
  for (int trial = 0; trial < 400; ++trial) {
    LinearProgram program = random_linear_program(random);
    if (trial % 4 == 0) program.breach_prices.setConstant(0.7);
    Budget budget;
    Simplex simplex(program, budget, [] { return false; });
    // The later solves start from the earlier ones.
    for (int fixed = 0; fixed < 4; simplex.set_bounds(fixed++, 1, 1)) {
      const Simplex::Result result = simplex.solve();
      refuted += result.bound == infinity ? 1 : 0;
      for (const Vector& v : feasible_corners(program))
        ASSERT_TRUE(clamped(v, simplex.bounds()) != v || result.bound <= program.value(v)) << trial;
      if (!result.found()) continue;
      ASSERT_NEAR(result.value, program.value(result.x), 1e-6) << trial;
      ASSERT_NEAR(result.bound, result.value, 1e-6) << trial;
    }
  }
  EXPECT_GT(refuted, 100);
}

TEST(DisjunctionBuilder, DropsTheLimitsOfReadingsThatCannotBind) {
  // Both readings lie between -1 and 1, and the second is 0 at the lowest and the highest corner.
  const Matrix readings{{0.5, 0.5}, {1, -1}};
  const auto hessian = dense_hessian(Matrix::Identity(2, 2), 1, readings, {1, 1});
  DisjunctionBuilder builder(Vector::Ones(4), 1, {1, 1});
  for (const LinearRow& row : std::vector<LinearRow>{{{{0, 1}}, -1},
                                                     {{{0, -1}}, 0},
                                                     {{{1, 1}}, -1},
                                                     {{{1, -1}}, 0},
                                                     {{{2, 1}}, -1.5},
                                                     {{{3, 1}}, -0.5},
                                                     {{{3, -1}}, -1.1}})
    builder.demand(Rule::of_row(0), {row});
  const DisjunctiveSet set = builder.finish(DisjunctionBuilder::Hulls::without, hessian.get());
  ASSERT_EQ(set.directions.rows(), 3);
  EXPECT_EQ(set.limits.upper[2], 0.5);
  EXPECT_EQ(set.limits.lower[2], -infinity);
}

}  // namespace orcon::tests
