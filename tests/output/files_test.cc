#include "output/tables.h"
#include "support/heat.h"

namespace orcon::tests {
namespace {

std::string content_of(const std::filesystem::path& file) {
  std::string content;
  std::getline(std::ifstream(file), content, '\0');
  return content;
}

Outcome outcome_with(Evidence evidence) {
  Outcome outcome;
  outcome.result.objective = 0.1 + 0.2;
  outcome.result.lower_bound = 0.25;
  outcome.result.evidence = std::move(evidence);
  judge(outcome.result);
  return outcome;
}

void publish_result(const Scratch& scratch, const Outcome& outcome, const std::string& controls) {
  ResultFolder folder(scratch.path());
  if (!controls.empty()) folder.stage("controls.csv", controls);
  folder.stage("summary.json", summary_json(outcome));
  folder.publish(outcome.result.feasible());
}

}  // namespace

TEST(Summary, HasTheObjectiveToTheLastBitAndOnlyOfAFeasiblePoint) {
  const Json feasible = Json::parse(summary_json(outcome_with({})));
  EXPECT_EQ(feasible["format"], 1);
  EXPECT_EQ(feasible["status"], "feasible");
  EXPECT_EQ(feasible["objective"], 0.1 + 0.2);
  const Json failed = Json::parse(summary_json(outcome_with({Finding::nothing, "no point"})));
  EXPECT_TRUE(failed["objective"].is_null());
  EXPECT_EQ(failed["message"], "no point");
}

TEST(Summary, OfAMaximisationHasAnUpperBound) {
  Outcome outcome = outcome_with({});
  turn_to_maximum(outcome);
  const Json summary = Json::parse(summary_json(outcome));
  EXPECT_EQ(summary["objective"], -(0.1 + 0.2));
  EXPECT_EQ(summary["upper_bound"], -0.25);
  EXPECT_TRUE(summary["lower_bound"].is_null());
}

TEST(Account, ClaimsTheGlobalMinimumOnlyWithAProof) {
  Outcome outcome = outcome_with({});
  EXPECT_EQ(Account(outcome).closing.back(),
            "No feasible point lies below 0.25, so this is at most 21% above the best possible.");
  outcome.result.lower_bound.reset();
  EXPECT_EQ(Account(outcome).closing.back(),
            "It is not proven to be the global minimum, and no bound is known.");
  outcome = outcome_with({Finding::optimal});
  outcome.result.proof.push_back({7, 0.25, 0.3, 1});
  EXPECT_EQ(Account(outcome).closing.back(),
            "No feasible point lies below 0.25, by a search of 7 nodes, so this is the global "
            "minimum within the gap.");
}

TEST(Account, TellsHowFarTheResultMayBeFromTheBest) {
  const auto sentence = [](double objective, double bound, bool maximizes = false) {
    Outcome outcome = outcome_with({});
    outcome.result.objective = objective;
    outcome.result.lower_bound = bound;
    if (maximizes) turn_to_maximum(outcome);
    return Account(outcome).closing.back();
  };
  EXPECT_THAT(sentence(101.31, 100), testing::EndsWith("at most 1.4% above the best possible."));
  EXPECT_THAT(sentence(-95.15, -100), testing::EndsWith("at most 4.9% above the best possible."));
  EXPECT_EQ(sentence(-97.55, -100, true),
            "No feasible point lies above 100, so this is at most 2.5% below the best possible.");
  // No share of the bound would mean anything.
  EXPECT_EQ(sentence(1, -1), "No feasible point lies below -1.");
  EXPECT_EQ(sentence(1, 0), "No feasible point lies below 0.");
}

TEST(Summary, HasTheGapAndWarnsOfAWideOne) {
  Outcome outcome = outcome_with({});
  EXPECT_NEAR(Json::parse(summary_json(outcome))["gap"], 1.0 / 6, 1e-12);
  EXPECT_FALSE(warn_of_gap(outcome.result));
  outcome.result.lower_bound = 0.15;
  EXPECT_THAT(warn_of_gap(outcome.result).value_or(""),
              testing::AllOf(testing::HasSubstr("50%"), testing::HasSubstr("Solver/Effort")));
  outcome.result.closure = Closure::closed;
  EXPECT_FALSE(warn_of_gap(outcome.result));
  outcome.result.lower_bound.reset();
  EXPECT_TRUE(Json::parse(summary_json(outcome))["gap"].is_null());
}

TEST(Tables, HaveEachNodesTimeAndNamesThatStayOneCellOfText) {
  Matrix values(2, 3);
  values << 1, 2, 3, 1.0 / 3, -1e-300, 0;
  EXPECT_EQ(history_csv({"a,\"b\"", "=c"}, TimeGrid::through({0, 0.5, 2}), values),
            "t,\"a,\"\"b\"\"\",'=c\n0,1,0.3333333333333333\n0.5,2,-1e-300\n2,3,0\n");
}

TEST(Tables, OfWordsLineUpByCharactersAndNotByBytes) {
  EXPECT_THAT(table_lines({{"Sensor", "°C"}, {"äö", "100"}}),
              testing::ElementsAre("  Sensor   °C", "  äö      100"));
}

TEST(ResultFolder, ChangesNothingUntilItPublishes) {
  const Scratch scratch;
  publish_result(scratch, outcome_with({}), "first");
  ResultFolder(scratch.path()).stage("controls.csv", "second");
  EXPECT_EQ(content_of(scratch.path() / "controls.csv"), "first");
  EXPECT_FALSE(std::filesystem::exists(scratch.path() / ".unfinished"));
  publish_result(scratch, outcome_with({}), "third");
  EXPECT_EQ(content_of(scratch.path() / "controls.csv"), "third");
}

TEST(ResultFolder, KeepsAFeasibleResultAsideWhenAFailureFollows) {
  const Scratch scratch;
  publish_result(scratch, outcome_with({}), "good");
  for (int failure = 0; failure < 2; ++failure)
    publish_result(scratch, outcome_with({Finding::nothing, "no point"}), "");
  EXPECT_FALSE(std::filesystem::exists(scratch.path() / "controls.csv"));
  EXPECT_EQ(content_of(scratch.path() / "earlier" / "controls.csv"), "good");
  EXPECT_EQ(content_of(scratch.path() / "earlier" / "summary.json"),
            summary_json(outcome_with({})));
}

}  // namespace orcon::tests
