#include "mpoc/problems/gap_domain.h"

#include "support/problems.h"

namespace orcon::tests {
namespace {

/// The best, over k, of the convex problem with the k largest targets above the gap, each solved
/// by bisection on the budget's multiplier.
double exact_gap_minimum(GapDomain domain) {
  std::sort(domain.targets.rbegin(), domain.targets.rend());
  const Vector targets = to_vector(domain.targets);
  double least = infinity;
  for (int k = 0; k <= length(targets); ++k) {
    const auto point = [&](double shift) {
      Vector x = targets.array() - shift;
      x.head(k) = x.head(k).cwiseMax(domain.gap_to);
      x.tail(length(x) - k) = x.tail(length(x) - k).cwiseMin(domain.gap_from);
      return x;
    };
    double low = 0;
    double high = 1e4;
    if (point(high).sum() > domain.budget) continue;
    for (int step = 0; step < 70; ++step)
      (point((low + high) / 2).sum() > domain.budget ? low : high) = (low + high) / 2;
    least = std::min(least, (point(high) - targets).squaredNorm());
  }
  return least;
}

GapDomain random_gap_domain(unsigned int seed, int count) {
  std::mt19937 random(seed);
  const Vector shape = random_matrix(3, 1, random);
  const double width = seed % 2 == 0 ? 1 : std::exp(2 * shape[0]);
  const double from = seed % 2 == 0 ? 0 : shape[1];
  const Vector targets = from + width * (0.5 + 0.6 * random_matrix(count, 1, random).array());
  return {{targets.begin(), targets.end()},
          from,
          from + width,
          count * (from + width * (0.3 + 0.3 * shape[2]))};
}

}  // namespace

TEST(GapDomain, MatchesTheExactMethodByDefault) {
  for (unsigned int seed = 0; seed < 100; ++seed) {
    const GapDomain domain = random_gap_domain(seed, 1 + static_cast<int>(seed));
    const double least = exact_gap_minimum(domain);
    EXPECT_NEAR(solved(make_gap_domain(domain)).objective, least, 1e-7 * least + 1e-12)
        << "seed " << seed;
  }
}

TEST(GapDomain, MatchesTheExactMethodForManyTargets) {
  const GapDomain domain = random_gap_domain(4, 2000);
  const double least = exact_gap_minimum(domain);
  EXPECT_NEAR(solved(make_gap_domain(domain)).objective, least, 1e-7 * least);
}

TEST(GapDomain, IsProvenEvenWithEqualTargets) {
  const GapDomain domain{std::vector<double>(80, 0.7), 0, 1, 20.5};
  const Result result = solved(make_gap_domain(domain), proving());
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.objective, exact_gap_minimum(domain), 1e-9);
}

TEST(GapDomain, IsProvenByTheHullWithoutTheOrderOfItsTargets) {
  for (unsigned int seed = 0; seed < 6; ++seed) {
    const GapDomain domain = random_gap_domain(seed, 60);
    const Instance instance{{std::make_shared<Formulation>(make_gap_domain(domain).finest())}};
    const Result result = solved(instance, proving());
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_NEAR(result.objective, exact_gap_minimum(domain), 1e-6 * result.objective);
  }
}

}  // namespace orcon::tests
