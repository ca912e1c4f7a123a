#include "mpoc/study/journal.h"
#include "mpoc/study/profile.h"
#include "support/heat.h"

namespace orcon::tests {
namespace {

StudyRow row_with(int start, Method method, double objective) {
  return {start, method, objective, 0, std::isfinite(objective), Stationarity::S, 1, 0};
}

Profile profile_with(double delta) {
  const Method a = Method::smoothed_fb;
  const Method b = Method::offset_ks;
  return performance_profile(
      {row_with(1, a, 5), row_with(1, b, 5), row_with(2, a, 5), row_with(2, b, 6),
       row_with(3, a, 9), row_with(3, b, 7), row_with(4, a, infinity), row_with(4, b, infinity)},
      {4, {a, b}, 1, delta, {}}, 5);
}

}  // namespace

TEST(Profile, CountsRatiosOfShiftedQualities) {
  const Profile profile = profile_with(1);
  EXPECT_THAT(profile.tau, testing::ElementsAre(1, 5.0 / 3, 2));
  EXPECT_EQ(profile.shares, (Matrix(3, 2) << 0.5, 0.5, 0.75, 0.5, 0.75, 0.75).finished());
}

TEST(Profile, TakesZeroOverZeroForOne) {
  const Profile profile = profile_with(0);
  EXPECT_THAT(profile.tau, testing::ElementsAre(1, 2));
  EXPECT_EQ(profile.shares, (Matrix(2, 2) << 0.5, 0.5, 0.75, 0.5).finished());
}

TEST(Study, RecordsAFailedStartAsARow) {
  const Scratch scratch;
  const StudySettings settings{20, {Method::smoothed_fb}, 1, 0, {to_vector({-1}), to_vector({1})}};
  const StudyResult study =
      run_study(algebraic("x", "x - log(x)", ""), settings, {}, scratch.path(), {}, MpiTeam());
  ASSERT_EQ(study.rows.size(), 20U);
  for (const StudyRow& row : study.rows)
    EXPECT_EQ(row.feasible, draw_start(settings, row.start)[0] > 0);
  EXPECT_NEAR(study.best[0], 1, 1e-8);
}

TEST(Journal, ReadsFormatOneAndSurvivesALineThatWasCutOff) {
  const Scratch scratch;
  (void)scratch.file(
      "rank-0.jsonl",
      R"({"format":1,"start":3,"method":4,"objective":0.1,"or_violation":null,"feasible":true,)"
      R"("stationarity":3,"iterations":9,"seconds":0.5,"x":[1.5]})"
      "\n"
      R"({"format":1,"start":4,"met)");
  JournalWriter(scratch.path()).append(journal_line({row_with(5, Method::direct_ks, 1.0 / 3), {}}));
  const JournalEntries entries = read_journal(scratch.path());
  ASSERT_EQ(entries.size(), 2U);
  EXPECT_EQ(entries.at({3, Method::scholtes_cc}).row.stationarity, Stationarity::S);
  EXPECT_EQ(entries.at({3, Method::scholtes_cc}).x[0], 1.5);
  EXPECT_EQ(entries.at({5, Method::direct_ks}).row.objective, 1.0 / 3);
}

}  // namespace orcon::tests
