#include "mpoc/relaxation/ncp.h"

#include "support/problems.h"

namespace orcon::tests {

TEST(SmoothedFischerBurmeister, HasTheSignOfTheProductMinusTWithoutCancellation) {
  const double t = 1e-16;
  EXPECT_NEAR(smoothed_fischer_burmeister(1e4, 2e-20, t).value, 1e-20, 1e-32);
  EXPECT_NEAR(smoothed_fischer_burmeister(1e4, 0, t).value, -1e-20, 1e-32);
  EXPECT_NEAR(smoothed_fischer_burmeister(-3, -4, t).value, -12, 1e-12);
}

TEST(KanzowSchwartz, IsPositiveJustWhereBothArgumentsAre) {
  for (const double a : {-2.0, -0.5, 0.0, 0.5, 2.0}) {
    for (const double b : {-1.0, 0.0, 1.0})
      EXPECT_EQ(kanzow_schwartz(a, b).value > 0, a > 0 && b > 0);
  }
}

}  // namespace orcon::tests
