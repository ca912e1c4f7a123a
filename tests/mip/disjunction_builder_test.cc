#include <fmt/format.h>

#include "support/random_programs.h"

namespace orcon::tests {
namespace {

DisjunctiveSet set_of(const std::string& constraints, const char* names = "a, b, c, d") {
  return disjunctions_of(algebraic(names, "0", constraints)).set();
}

/// The disjunctions in words, with each side as its direction, sign and limit.
std::string written(const DisjunctiveSet& set) {
  std::string text;
  for (const Disjunction& disjunction : set.logic.disjunctions) {
    text += fmt::format("{} of", disjunction.needed);
    for (const Alternative& alternative : disjunction.alternatives) {
      text += " |";
      for (const int number : alternative.sides) {
        const HalfSpace& side = set.sides[number];
        text += fmt::format(" {:+}*x{} <= {}", side.sign, side.direction, side.limit + 0.0);
      }
    }
  }
  return text;
}

}  // namespace

TEST(Disjunctions, AreTheSameForEveryWordingOfARule) {
  const std::string bounds = "0 <= a <= 6; 0 <= b <= 6; 0 <= c <= 6; 0 <= d <= 6;";
  const DisjunctiveSet counted = set_of(bounds + "at most 2 of (a, b, c, d)");
  ASSERT_EQ(counted.logic.disjunctions.size(), 1U);
  EXPECT_EQ(counted.logic.disjunctions[0].alternatives.size(), 6U);
  for (const char* wording : {"a = 0 or b = 0 or c = 0; a = 0 or b = 0 or d = 0; a = 0 or c = 0 or "
                              "d = 0; b = 0 or c = 0 or d = 0",
                              "(d <= 0 and c <= 0) or (d <= 0 and b <= 0) or (d <= 0 and a <= 0) "
                              "or (c = 0 and b = 0) or (2*a <= 0 and (b <= 0 or 0 >= c))",
                              "at most 3 of (a, b, c, d); at most 2 of (d, c, 5*b, -a)",
                              "at most 2 of (a, b, c, d) or a >= 7"}) {
    EXPECT_EQ(written(set_of(bounds + wording)), written(counted)) << wording;
  }
}

TEST(Disjunctions, LoseWhatTheBoundsDecide) {
  EXPECT_EQ(written(set_of("0 <= a <= 1; a <= 2 or b <= 0")), "");
  const DisjunctiveSet forced =
      set_of("1 <= a <= 2; 0 <= c <= 1; a = 0 or b >= 3; b <= 2 or a + c >= 4 or d = 5");
  EXPECT_EQ(written(forced), "");
  EXPECT_EQ(forced.limits.lower, to_vector({1, 3, 0, 5}));
  EXPECT_TRUE(set_of("a >= 1; b >= 1; c >= 1; at most 2 of (a, b, c, d)").contradictory);
  EXPECT_FALSE(set_of("a <= 0.1; 3*a >= 0.3 or 1 <= 0").contradictory);
}

TEST(Disjunctions, StayApartIfTheyShareNoRow) {
  EXPECT_EQ(set_of("a = 0 or b = 0; c = 0 or d = 0").logic.disjunctions.size(), 2U);
  EXPECT_EQ(set_of("a = 0 or b = 0; b = 0 or d = 0").logic.disjunctions.size(), 1U);
}

TEST(Disjunctions, KeepACountThatHasTooManyCombinations) {
  const char* names = "a, b, c, d, e, f, g, h, i, j, k, l";
  const DisjunctiveSet set = set_of(fmt::format("at most 5 of ({})", names), names);
  ASSERT_EQ(set.logic.disjunctions.size(), 1U);
  EXPECT_EQ(set.logic.disjunctions[0].needed, 7);
  EXPECT_EQ(set.logic.disjunctions[0].alternatives.size(), 12U);
}

}  // namespace orcon::tests
