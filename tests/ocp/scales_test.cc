#include "support/heat.h"

namespace orcon::tests {
namespace {

/// Two heaters on the whole of an insulated unit square, whose temperature is their integral.
Result optimum_on_square(const Overrides& overrides) {
  const Scratch scratch;
  (void)scratch.file("square.msh", cube_mesh(2, true));
  const std::string file = scratch.file("square.prm", R"(
    set Problem = heat control
    subsection Mesh
      set File = square.msh
    end
    subsection Time
      set End time = 1
      set Steps = 10
    end
    subsection Control u
      set Region = body
    end
    subsection Control v
      set Region = body
    end
    subsection Objective
      set Desired state = 0
      set L2 weight = 1e-6
      set H1 weight = 1e-6
    end
    subsection Solver
      set Prove global = true
    end)");
  return HeatCase(file, overrides).optimize();
}

}  // namespace

TEST(HeatScales, LeaveTheProofIntactWhateverTheRatioOfTheGains) {
  for (const double gain : {1e1, 1e2, 1e3, 1e5, 1e7, 1e9, 1e12, 1e16}) {
    for (const char* rule : {"u + v >= 1", "u + v >= 1 or u >= 3"}) {
      const Result result =
          optimum_on_square({fmt::format("Control u/Gain = {}", gain),
                             fmt::format("Constraints/List = u >= 0; 0 <= v <= 0.5; {}", rule)});
      // u = v = 1/2 throughout.
      const double minimum = (gain + 1) * (gain + 1) / 24 + 1e-6 / 4;
      EXPECT_EQ(result.status, Status::optimal) << gain << " " << rule;
      EXPECT_NEAR(result.objective / minimum, 1, 1e-9) << gain;
      EXPECT_LE(result.lower_bound.value_or(infinity), minimum * (1 + 1e-12)) << gain;
    }
  }
}

TEST(HeatScales, MakeNoRealGapCountAsRounding) {
  const Result result = optimum_on_square(
      {"Time/End time = 4", "Time/Steps = 4", "Control u/Gain = 7", "Control v/Gain = 5e8",
       "Objective/Desired state = 4*t", "Objective/L2 weight = 1e-4", "Objective/H1 weight = 1e-7",
       "Constraints/List = u + v <= -1 or u >= 1; u >= 0"});
  // From the same problem as formulas, in rational numbers.
  constexpr double minimum = 1.3433333346826666e-4;
  EXPECT_LE(result.lower_bound.value_or(0), minimum * (1 + 1e-6));
  EXPECT_TRUE(result.status != Status::optimal || result.objective < minimum * (1 + 1e-2));
}

TEST(HeatScales, LeaveTheBoundValidWhereOneHeaterMustCancelAnother) {
  const Result result = optimum_on_square(
      {"Time/End time = 4", "Time/Steps = 4", "Control u/Gain = 1e8", "Control v/Gain = 6",
       "Objective/L2 weight = 1e-10", "Objective/H1 weight = 0",
       "Constraints/List = u = -2; u <= -3 or 3*u - 2*v <= -2"});
  // v = 1e8 / 3 keeps the temperature at zero.
  EXPECT_LE(result.lower_bound.value_or(0), 2e6 / 9 * (1 + 1e-6));
}

TEST(HeatScales, DoNotHideThatRulesContradictEachOther) {
  EXPECT_EQ(
      optimum_on_square({"Control u/Gain = 1e7",
                         "Constraints/List = u <= 0.4; v <= 0.5; u + v >= 1 or u - v >= 9; v >= 0"})
          .status,
      Status::infeasible);
}

TEST(HeatScales, LetLimitsMeetThatCrossByRounding) {
  const Overrides ramp{"Time/End time = 3", "Constraints/List = 0 <= u <= 0.3 - 0.1*t; v = 0"};
  EXPECT_EQ(optimum_on_square(ramp).status, Status::optimal);
  EXPECT_THAT(optimum_on_square({"Time/End time = 4", ramp[1]}).message,
              testing::HasSubstr("the lower limit 0 of 'u' at t = 3.2 s exceeds"));
}

}  // namespace orcon::tests
