#include "support/problems.h"

namespace orcon::tests {
namespace {

StationarityReport report_at(const std::string& objective, const std::string& constraints,
                             const std::vector<double>& x) {
  return check_stationarity(
      algebraic(x.size() == 2 ? "x, y" : "x, y, z", objective, constraints).problem(),
      to_vector(x));
}

}  // namespace

TEST(Stationarity, ClassifiesThePointsOfTheFirstToyProblem) {
  const auto kind = [](double x, double y) {
    return report_at("(x - 1)^2", "x <= 0 or y <= 0", {x, y}).kind;
  };
  EXPECT_EQ(kind(1, -1), Stationarity::S);
  EXPECT_EQ(kind(0, 0), Stationarity::M);
  EXPECT_EQ(kind(0, 2), Stationarity::S);
  EXPECT_EQ(kind(0, -1), Stationarity::none);
  EXPECT_EQ(kind(0.5, 0), Stationarity::none);
  EXPECT_EQ(kind(1, 1), Stationarity::none);
}

TEST(Stationarity, ClassifiesThePointsOfTheSecondToyProblem) {
  const auto report = [](double x, double y) {
    return report_at("(x - 1)^2/2 + (y - 1)^2/2", "x <= 0 or y <= 0", {x, y});
  };
  EXPECT_EQ(report(1, 0).kind, Stationarity::S);
  EXPECT_EQ(report(0, 1).kind, Stationarity::S);
  const StationarityReport origin = report(0, 0);
  EXPECT_EQ(origin.kind, Stationarity::W);
  EXPECT_NEAR(origin.pairs[0].mu, 1, 1e-12);
  EXPECT_NEAR(origin.pairs[0].nu, 1, 1e-12);
  EXPECT_TRUE(origin.mpoc_licq);
}

TEST(Stationarity, SearchesAmongMultipliersThatAreNotUnique) {
  const StationarityReport strong = report_at("-x - y", "x <= 0 or y <= 0; x + y <= 0", {0, 0});
  EXPECT_EQ(strong.kind, Stationarity::S);
  EXPECT_NEAR(strong.row_multipliers[2], 1, 1e-12);
  EXPECT_FALSE(strong.mpoc_licq);
  EXPECT_TRUE(strong.mpoc_mfcq);

  const StationarityReport medium = report_at("-x - y", "x <= 0 or y <= 0; x - y <= 0", {0, 0});
  EXPECT_EQ(medium.kind, Stationarity::M);
  EXPECT_EQ(medium.pairs[0].mu, 0);
  EXPECT_NEAR(medium.pairs[0].nu, 2, 1e-12);
}

TEST(Stationarity, ReportsThatOpposedGradientsBreakMfcq) {
  const StationarityReport report = report_at("x + y", "x >= 0 complements y >= 0", {0, 0});
  EXPECT_EQ(report.kind, Stationarity::S);
  EXPECT_FALSE(report.mpoc_mfcq);
}

TEST(Stationarity, GivesMultipliersInTheUsersUnits) {
  const StationarityReport report =
      report_at("1e6 * ((x - 1)^2 + (y - 1)^2 + z)", "1e-4*x <= 0 or y <= 0; z >= 2", {0, 1, 2});
  EXPECT_NEAR(report.pairs[0].mu, 2e10, 1);
  EXPECT_NEAR(report.bound_multipliers[2], -1e6, 1e-4);
}

}  // namespace orcon::tests
