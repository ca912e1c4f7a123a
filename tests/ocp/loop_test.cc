#include "ocp/loop.h"

#include "support/heat.h"

namespace orcon::tests {
namespace {

/// Asks for the x nearest to 3, where the true model demands x^2 <= 2. Each update gives the
/// surrogate's limit a step of Newton's method.
class RootSurrogate : public Surrogate {
 public:
  [[nodiscard]] Instance problem(Use /*use*/) const override {
    return algebraic("x", "(x - 3)^2", fmt::format("x <= {}", limit));
  }
  [[nodiscard]] Candidate predict(const Plan& plan) const override { return {plan}; }
  [[nodiscard]] Candidate simulate(Candidate predicted) override {
    if (++simulations == interrupted_at) throw Interrupted();
    predicted.violation = std::max(std::pow(predicted.plan.x[0], 2) - 2 - 1e-9, 0.0);
    return predicted;
  }
  [[nodiscard]] bool update(const Candidate& simulated, int /*round*/) override {
    const double x = simulated.plan.x[0];
    limit = (x + 2 / x) / 2;
    return simulated.violation > 0;
  }

  double limit = 2;
  int simulations = 0;
  int interrupted_at = 0;
};

/// Takes these limits in turn, over and over.
class WanderingSurrogate final : public RootSurrogate {
 public:
  [[nodiscard]] bool update(const Candidate& /*simulated*/, int round) override {
    const std::array limits{1.0, 1.4, 0.5, 1.9};
    limit = limits.at(round % limits.size());
    return true;
  }
};

Candidate through_the_loop(Surrogate& surrogate) {
  return optimize(surrogate, {Options()}, Team(),
                  [](const Planner& planner) { return planner.plan({}); });
}

}  // namespace

TEST(Loop, EndsWhenAnUpdateChangesNothing) {
  RootSurrogate surrogate;
  const Candidate best = through_the_loop(surrogate);
  EXPECT_NEAR(best.plan.x[0], std::sqrt(2.0), 1e-9);
  EXPECT_EQ(best.violation, 0);
  EXPECT_EQ(surrogate.simulations, 5);
}

TEST(Loop, KeepsTheBestPlanByTrueViolationAndThenByObjective) {
  WanderingSurrogate surrogate;
  const Candidate best = through_the_loop(surrogate);
  EXPECT_NEAR(best.plan.x[0], 1.4, 1e-9);
  EXPECT_NEAR(best.plan.objective, 1.6 * 1.6, 1e-9);
}

TEST(Loop, PrefersACheckedPlanToOneWhoseCheckWasInterrupted) {
  RootSurrogate surrogate;
  surrogate.interrupted_at = 3;
  const Candidate best = through_the_loop(surrogate);
  EXPECT_NEAR(best.plan.x[0], 1.5, 1e-9);
  EXPECT_TRUE(best.plan.cut_short);
}

TEST(Loop, SolvesAProblemThatIsItsOwnSurrogate) {
  ExactSurrogate surrogate(algebraic("x, y", "(x - 1)^2 + (y - 2)^2", "x <= 0 or y <= 0"));
  EXPECT_NEAR(through_the_loop(surrogate).plan.objective, 1, 1e-9);
}

}  // namespace orcon::tests
