#include "mpoc/judge.h"

#include "support/problems.h"

namespace orcon::tests {
namespace {

Plan judged(Evidence evidence, Stationarity stationarity = Stationarity::none) {
  Plan plan;
  plan.objective = 2;
  plan.lower_bound = 3;
  plan.cut_short = true;
  plan.evidence = std::move(evidence);
  plan.stationarity.kind = stationarity;
  judge(plan);
  return plan;
}

}  // namespace

TEST(Judge, SaysOptimalOnlyForAProofWithoutObjectionOrDoubt) {
  EXPECT_EQ(judged({Finding::optimal}).status, Status::optimal);
  EXPECT_EQ(judged({Finding::branch_minimum}).status, Status::feasible);
  const Plan doubted = judged({Finding::optimal, "", "the models differ"}, Stationarity::S);
  EXPECT_EQ(doubted.status, Status::stationary);
  EXPECT_EQ(doubted.message, "the models differ");
  const Plan refused = judged({Finding::optimal, "a limit is broken"}, Stationarity::S);
  EXPECT_EQ(refused.status, Status::failed);
  EXPECT_EQ(refused.message, "a limit is broken");
}

TEST(Judge, SaysInfeasibleOnlyForAProof) {
  EXPECT_EQ(judged({Finding::infeasible, "no branch"}).status, Status::infeasible);
  EXPECT_EQ(judged({Finding::nothing, "no point"}).status, Status::failed);
}

TEST(Judge, LeavesNoBoundAboveThePointAndNoVerdictCutShort) {
  EXPECT_EQ(judged({}).lower_bound, 2);
  EXPECT_TRUE(judged({}).cut_short);
  EXPECT_FALSE(judged({Finding::optimal}).cut_short);
}

}  // namespace orcon::tests
