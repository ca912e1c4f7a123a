#include "mip/relays/relay_bound.h"
#include "support/problems.h"

namespace orcon::tests {
namespace {

constexpr int relay_steps = 9;

Relay random_relay(std::mt19937& random) {
  Relay relay;
  relay.levels = {{0, 0}, {2, 2}};
  for (std::vector<int>& least : relay.least)
    least.assign(relay_steps, 1 + static_cast<int>(random() % 3));
  if (random() % 2 == 0) relay.most_switches = static_cast<int>(random() % 4);
  relay.start_cost = 0.25 * static_cast<double>(random() % 3);
  relay.before = {random() % 2 == 0, static_cast<int>(random() % 3), 0};
  for (const bool is_on : {false, true}) {
    if (random() % 3 != 0) continue;
    relay.most.at(is_on ? 1 : 0).assign(relay_steps, static_cast<int>(random() % 5));
    if (is_on == relay.before.is_on) relay.before.left = static_cast<int>(random() % 4);
  }
  return relay;
}

/// By the manual's rules, from the runs of a schedule whose bits are its steps.
double start_costs_by_runs(const Relay& relay, int bits) {
  std::vector<int> switches;
  for (int step = 0; step < relay_steps; ++step) {
    const bool was_on = step == 0 ? relay.before.is_on : ((bits >> (step - 1)) & 1) == 1;
    if (was_on != (((bits >> step) & 1) == 1)) switches.push_back(step);
  }
  if (length(switches) > relay.most_switches.value_or(relay_steps)) return infinity;
  if (!switches.empty() && switches[0] < relay.before.locked) return infinity;
  const auto end_of = [&](int run) { return run < length(switches) ? switches[run] : relay_steps; };
  if (relay.before.left >= 0 && end_of(0) > relay.before.left) return infinity;
  double cost = 0;
  for (int k = 0; k < length(switches); ++k) {
    const int is_on = (bits >> switches[k]) & 1;
    if (k + 1 < length(switches) && switches[k + 1] - switches[k] < relay.least.at(is_on)[0])
      return infinity;
    const std::vector<int>& most = relay.most.at(is_on);
    if (!most.empty() && end_of(k + 1) - switches[k] > most[0]) return infinity;
    cost += is_on * relay.start_cost;
  }
  return cost;
}

}  // namespace

TEST(Relay, AllowsAndChargesExactlyWhatItsRunsDo) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const Relay relay = random_relay(random);
    for (int bits = 0; bits < 1 << relay_steps; ++bits) {
      // The values are a little off their levels, as a solver leaves them.
      Vector x = Vector::Zero(relay_steps + 1);
      for (int step = 0; step < relay_steps; ++step) x[step] = 1e-7 + 2 * ((bits >> step) & 1);
      ASSERT_EQ(switching_cost({relay}, x, relay_steps + 1), start_costs_by_runs(relay, bits))
          << trial << " " << bits;
    }
  }
}

TEST(Relay, TakesTheLeastTimeOfTheStepInWhichARunBegins) {
  Relay relay;
  relay.levels = {{0, 0}, {1, 1}};
  relay.least = {std::vector{1, 1, 1, 1}, std::vector{3, 1, 1, 1}};
  EXPECT_EQ(switching_cost({relay}, to_vector({1, 1, 0, 0, 0}), 5), infinity);
  EXPECT_EQ(switching_cost({relay}, to_vector({1, 1, 1, 0, 0}), 5), 0);
  EXPECT_EQ(switching_cost({relay}, to_vector({0, 1, 0, 0, 0}), 5), 0);
}

TEST(RelayBound, IsTheLeastCostOfAllSchedules) {
  std::mt19937 random(2);
  int impossible = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const Relay relay = random_relay(random);
    std::vector<StepCosts> costs(relay_steps);
    for (StepCosts& own : costs) {
      for (double& cost : own)
        cost = random() % 8 == 0 ? infinity : static_cast<double>(random() % 17) - 8;
    }
    double least = infinity;
    for (int bits = 0; bits < 1 << relay_steps; ++bits) {
      double sum = start_costs_by_runs(relay, bits);
      for (int step = 0; step < relay_steps; ++step) sum += costs[step].at((bits >> step) & 1);
      least = std::min(least, sum);
    }
    ASSERT_EQ(RelayBound(relay, costs).whole(), least) << trial;
    impossible += least == infinity ? 1 : 0;
  }
  EXPECT_GT(impossible, 30);
  EXPECT_LT(impossible, 270);
}

}  // namespace orcon::tests
