#include "mip/diagram/diagram.h"
#include "mip/diagram/refinement.h"
#include "mip/linear/linear_search.h"
#include "support/random_relay_programs.h"

namespace orcon::tests {
namespace {

/// Of the enumeration's own solves.
constexpr double enumeration_error = 1e-7;

/// Calls `check(program, least)` for programs of which some, but not most, are infeasible.
void for_random_programs(int count, int steps, bool is_mixed,
                         const std::function<void(const DisjunctiveQp&, double)>& check) {
  int infeasible = 0;
  for (int seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(seed);
    const RandomRelayProgram random(seed, steps, is_mixed);
    const double least = random.least_by_enumeration();
    infeasible += least == infinity ? 1 : 0;
    check(random.program(), least);
  }
  EXPECT_GT(infeasible, count / 20);
  EXPECT_LT(infeasible, 2 * count / 3);
}

void expect_solved(const Search& search, double least) {
  EXPECT_LE(search.lower_bound, least + enumeration_error);
  if (least == infinity) {
    EXPECT_TRUE(search.is_infeasible());
  } else {
    EXPECT_NEAR(search.incumbent.value, least, enumeration_error);
  }
}

}  // namespace

TEST(Diagram, BoundsAllPathsAtAnyWidthAndIsExactWithRoomForThem) {
  int inexact = 0;
  for_random_programs(70, 6, false, [&](const DisjunctiveQp& program, double least) {
    Budget budget;
    Search search(program, budget);
    search.solve_root();
    EXPECT_LE(search.lower_bound, least + enumeration_error);
    const std::optional<PathRows> rows = path_rows(program, search.root, budget);
    ASSERT_TRUE(rows);
    const Layers layers = layers_of(rows.value(), budget).value();
    std::optional<Diagram> guide;
    for (const int width : {12, 30, 100'000}) {
      for (const auto kind : {Diagram::Kind::cheapest, Diagram::Kind::merged}) {
        const std::optional<Diagram> diagram = build_diagram(
            layers, {kind, width, infinity, guide ? &*guide : nullptr}, [] { return false; },
            budget);
        if (!diagram) continue;
        EXPECT_LE(diagram->bound, least + enumeration_error) << width;
        EXPECT_TRUE(width < 100'000 || diagram->bound >= least - 1e-6) << diagram->bound;
        if (kind == Diagram::Kind::cheapest) continue;
        inexact += diagram->bound < least - 1e-6 ? 1 : 0;
        guide = diagram;
      }
    }
  });
  // Otherwise no paths that matter would have been merged.
  EXPECT_GT(inexact, 5);
}

TEST(Diagram, RefinedEndsAtTheOptimumOrShowsThatThereIsNone) {
  for_random_programs(60, 5, false, [](const DisjunctiveQp& program, double least) {
    Budget budget;
    Search search(program, budget);
    refine_diagrams(search, 1e-8, [] { return infinity; });
    expect_solved(search, least);
    EXPECT_TRUE(search.is_closed(1e-6));
  });
}

TEST(LinearTree, BoundsEveryPointAndIsExactUnderPricesAlone) {
  for (const bool is_mixed : {false, true}) {
    int closed = 0;
    for_random_programs(70, 5, is_mixed, [&](const DisjunctiveQp& program, double least) {
      Budget budget;
      Search search(program, budget);
      search_linear_tree(search, 1e-8, Team(), [] { return false; });
      EXPECT_LE(search.lower_bound, least + enumeration_error);
      EXPECT_EQ(search.incumbent.found(), least < infinity);
      EXPECT_GE(search.incumbent.value, least - enumeration_error);
      closed += search.incumbent.found() && search.is_closed(1e-6) ? 1 : 0;
    });
    // A quarter of them have no squares that matter.
    EXPECT_GT(closed, 5);
  }
}

TEST(Search, WithRelaysFindsTheOptimumAndNeverBoundsAboveIt) {
  for (const bool is_mixed : {false, true}) {
    for_random_programs(40, 5, is_mixed, [](const DisjunctiveQp& program, double least) {
      Budget budget;
      Search search(program, budget);
      run_heuristics(thorough_heuristics(program), search, default_work(program) / 10);
      expect_solved(search, least);
      Search bounding(program, budget);
      run_heuristics(bounding_heuristics(), bounding, default_work(program) / 10);
      EXPECT_LE(bounding.lower_bound, least + enumeration_error);
    });
  }
}

}  // namespace orcon::tests
