#include "mpoc/relaxation/reformulation.h"

#include "mpoc/feasibility.h"
#include "support/problems.h"

namespace orcon::tests {

TEST(Reformulation, HasExactDerivativesForEveryMethod) {
  const Instance instance = algebraic(
      "x, y, z", "x^2*y + exp(z)", "x*y <= 0.2 or sin(x) + z^2 >= y; x = 0 or z = y; x^2 + z <= 3");
  std::mt19937 random(3);
  for (const Method method : all_methods) {
    const Reformulation smooth(instance.problem(), method, 0.1);
    for (int trial = 0; trial < 5; ++trial) {
      expect_exact_derivatives(smooth,
                               random_matrix(smooth.structure().variable_count(), 1, random));
    }
  }
}

TEST(Reformulation, AdmitsAViolatedPairJustIfItsProductIsAtMostT) {
  const Instance instance = algebraic("a, b", "a", "a <= 0 or b <= 0");
  for (const Method method : all_methods) {
    const Reformulation smooth(instance.problem(), method, 0.5);
    const auto admits = [&](double a, double b) {
      const Vector x = smooth.extend(to_vector({a, b}));
      return constraint_violation(smooth.structure(), x, smooth.rows(x)) == 0;
    };
    EXPECT_TRUE(admits(-3, 5) && admits(-1, -1) && admits(4, 0)) << to_string(method);
    EXPECT_EQ(admits(2, 0.24), method != Method::direct_ks) << to_string(method);
    EXPECT_FALSE(admits(2, 0.26)) << to_string(method);
  }
}

}  // namespace orcon::tests
