#include "input/text_file.h"
#include "support/heat.h"
#include "support/properties.h"

namespace orcon::tests {
namespace {

using testing::HasSubstr;

std::string example_refusal(const std::string& name, const Overrides& overrides) {
  return refusal([&] { return read_job(project_file("parameters/" + name + ".prm"), overrides); });
}

std::string text_refusal(const std::string& text) {
  return refusal([&] { return Job(Parameters(parse_prm(text, "a.prm").statements, "a.prm")); });
}

}  // namespace

TEST(Parameters, SuggestTheNearestValidName) {
  EXPECT_THAT(
      text_refusal("\nsubsection Time\n  set Stpes = 3\nend"),
      HasSubstr(
          "a.prm:3: unknown parameter 'Stpes' in the subsection 'Time'\n  Did you mean 'Steps'?"));
  EXPECT_THAT(text_refusal("subsection Solvr\nend"),
              HasSubstr("a.prm:1: unknown subsection 'Solvr'\n  Did you mean 'Solver'?"));
  EXPECT_THAT(text_refusal("subsection Contrl west\nend"),
              HasSubstr("Did you mean 'Control west'?"));
  EXPECT_THAT(text_refusal("set Steps = 3"), HasSubstr("belongs in the subsection 'Time'"));
  EXPECT_THAT(example_refusal("heat", {"Solver/Method = smooth FB"}),
              HasSubstr("Did you mean 'smoothed FB'?"));
}

TEST(Parameters, NameTheLineOfASyntaxError) {
  EXPECT_THAT(text_refusal("subsection Time\nsubsection Mesh\nend"),
              HasSubstr("a.prm:1: the subsection 'Time' is never closed"));
  EXPECT_THAT(text_refusal("# note\nend"), HasSubstr("a.prm:2: this 'end' closes no subsection"));
  EXPECT_THAT(text_refusal("Problem = algebraic"), HasSubstr("'set NAME = VALUE'"));
  EXPECT_THAT(text_refusal(""), HasSubstr("'Problem' is missing"));
  EXPECT_THAT(text_refusal("set Problem = algebraic\nsubsection Variables\nset Names = x\nend\n"
                           "subsection Objective\nset Minimize = x + \\\n  # why\n  z\nend"),
              HasSubstr("a.prm:8: unknown name 'z'"));
}

TEST(Parameters, RefuseBadValuesWithTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"Time/Steps = 1.5", "whole number"},
      {"Time/Steps = 1e9", "limit of 1000000"},
      {"Mesh/Refinements = 40", "limit of 12"},
      {"Study/Starts = 1e10", "limit of 1000000"},
      {"Time/End time = 6 s", "must be a number"},
      {"Time/End time = 6,5", "decimal comma"},
      {"Time/End time = nan", "must be a number"},
      {"Objective/L2 weight = -1", "must not be negative"},
      {"Heat equation/Conductivity = 0", "must be positive"},
      {"Heat equation/Conductivity = 1 + t", "cannot depend on the time"},
      {"Control u/Desired = 1/t", "not finite at t = 0"},
      {"Control u/Boundary = wall", "either a Region or a Boundary"},
      {"Boundary wall/Type = convective", "Transfer coefficient' is missing"},
      {"Constraints/List = u*v >= 0", "nonlinear"},
      {"Variables/Start = 1, 2, 3", "has 3 numbers"},
      {"Solver/Ipopt options = max_itr = 3", "no option 'max_itr'"},
      {"Solver/Ipopt options = linear_solver custom", "cannot work with"},
      {"Solver/Ipopt options = tol -1", "cannot be '-1'"}};
  for (const auto& [setting, cause] : cases)
    EXPECT_THAT(example_refusal("heat", {setting}), HasSubstr(cause));
  EXPECT_THAT(example_refusal("disjunctive", {"Solver/Prove global = true"}),
              HasSubstr("a constraint is not linear"));
}

TEST(Parameters, RefuseListsThatMayHoldDecimalCommas) {
  for (const std::string list : {"0,5, 0,7", "0,5; 1", "0,5 0,7", "0,01,0,03"}) {
    EXPECT_THAT(example_refusal("gap_domain", {"Gap domain/Targets = " + list}),
                HasSubstr("decimal comma"))
        << list;
  }
  EXPECT_THAT(example_refusal("gap_domain", {"Gap domain/Targets = 1 -2"}),
              HasSubstr("comma seems to be missing"));
  for (const std::string list : {"1,2,3", "0.5,0.7, 1", "1, -2, 3,", "1/3; 2; 3"}) {
    EXPECT_EQ(read_job(project_file("parameters/gap_domain.prm"), {"Gap domain/Targets = " + list})
                  .names.size(),
              3U)
        << list;
  }
}

TEST(Parameters, ReportValuesWithoutEffect) {
  const Job job =
      read_job(project_file("parameters/gap_domain.prm"), {"Time/Steps = 3", "Study/Seed = 4"});
  EXPECT_THAT(job.parameters.warnings,
              testing::ElementsAre(HasSubstr("'Time/Steps' has no effect"),
                                   HasSubstr("'Study/Seed' has no effect")));
}

TEST(Parameters, StopAFileThatIncludesItself) {
  const Scratch scratch;
  EXPECT_THAT(refusal([&] { return read_job(scratch.file("loop.prm", "include loop.prm")); }),
              HasSubstr("16 levels"));
}

TEST(Parameters, ReadBackWhatTheyWrite) {
  expect_property([] {
    const auto piece =
        rc::gen::element<std::string>("a", "#", " ", "=", "\\x", "\u00E9", "end", "x\ny");
    std::string value;
    for (const std::string& part : *rc::gen::container<std::vector<std::string>>(piece))
      value += part;
    value = trimmed(value);
    const std::vector<Statement> read =
        parse_prm(decode_text("SET\tName = " + escape_prm(value) + " # note\r\n", "a.prm"), "a.prm")
            .statements;
    RC_ASSERT(read.size() == 1U);
    RC_ASSERT(read[0].value.value == value);
  });
}

TEST(Parameters, TurnAnyBytesIntoAJobOrAMessage) {
  expect_property([] {
    const auto piece =
        rc::gen::oneOf(rc::gen::element<std::string>("set ", "Problem", "=", "subsection ",
                                                     "Control ", "end", "\n", "\\\n", "gap domain"),
                       rc::gen::resize(3, rc::gen::arbitrary<std::string>()));
    std::string bytes;
    for (const std::string& part : *rc::gen::container<std::vector<std::string>>(piece))
      bytes += part;
    const std::string message = refusal([&] {
      return Job(Parameters(parse_prm(decode_text(bytes, "a.prm"), "a.prm").statements, "a.prm"));
    });
    RC_ASSERT(message.rfind("a.prm", 0) == 0U);
  });
}

}  // namespace orcon::tests
