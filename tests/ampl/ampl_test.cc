#include "app/ampl_call.h"
#include "mpoc/feasibility.h"
#include "support/heat.h"

namespace orcon::tests {
namespace {

/// The least of (x - 1)^2 + (y - 2)^2 where x >= 0 complements y >= 0.
const char* const tiny_file = "benchmarks/problems/tiny.nl";

std::string tiny_text() {
  std::string content;
  std::getline(std::ifstream(project_file(tiny_file)), content, '\0');
  return content;
}

}  // namespace

TEST(NlContent, FindsTheDegrees) {
  const NlContent content = read_nl(tiny_text(), "tiny.nl");
  EXPECT_EQ(content.objective_degree(), 2);
  EXPECT_LE(content.constraint_degree(), 1);
}

TEST(NlContent, RefusesAFileThatIsCutOffAfterAnyLine) {
  const std::string whole = tiny_text();
  for (std::size_t end = 0; end + 1 < whole.size(); end = whole.find('\n', end + 1))
    EXPECT_THROW((void)read_nl(whole.substr(0, end), "tiny.nl"), InputError) << end;
}

TEST(AmplProblem, HasAComplementarityAsAPairAndAnswersWithAmplsSigns) {
  const Job job = read_job(project_file(tiny_file));
  const AmplProblem& problem = *job.ampl;
  EXPECT_EQ(problem.objective(to_vector({3, 5})), 13);
  const auto violation = [&](double x, double y) {
    return infeasibility(problem, to_vector({x, y}));
  };
  EXPECT_EQ(violation(3, 0) + violation(0, 5), 0);
  EXPECT_EQ(violation(3, 5), 3);
  EXPECT_EQ(violation(-1, 0), 1);

  const Solution solution = problem.solution_of(solved(job.instance, proving()));
  EXPECT_EQ(solution.code, 0);
  EXPECT_LT(max_norm(solution.x - to_vector({0, 2})), 1e-9);
  // A unit more of the row's limit would lower the objective at this rate.
  EXPECT_NEAR(solution.duals[0], -2, 1e-7);
}

TEST(AmplProblem, LeavesThePrecisionOfItsThreadAsItWas) {
  (void)read_job(project_file(tiny_file));
  const volatile long double least = std::numeric_limits<long double>::epsilon();
  EXPECT_GT(1 + least, 1);
}

TEST(AmplProblem, GivesEachOutcomeItsCode) {
  const Job job = read_job(project_file(tiny_file));
  const auto code = [&](Evidence evidence, bool cut_short) {
    Plan plan;
    plan.x = Vector::Zero(2);
    plan.cut_short = cut_short;
    plan.evidence = std::move(evidence);
    judge(plan);
    return job.ampl->solution_of(plan).code;
  };
  EXPECT_EQ(code({}, false), 100);
  EXPECT_EQ(code({Finding::infeasible, "why"}, false), 200);
  EXPECT_EQ(code({Finding::unbounded, "why"}, false), 300);
  EXPECT_EQ(code({}, true), 400);
  EXPECT_EQ(code({Finding::nothing, "why"}, true), 401);
  EXPECT_EQ(code({Finding::nothing, "why"}, false), 500);
}

TEST(AmplCall, TakesOptionsFromTheEnvironmentAndThenFromItsArguments) {
  EXPECT_FALSE(parse_ampl_call({"heat.prm"}, "timelim=5"));
  const CommandLine command =
      parse_ampl_call({"stub", "-AMPL", "timelim=7", "method=direct_KS"}, "time_limit 5 outlev=1")
          .value_or(CommandLine());
  EXPECT_EQ(command.file, "stub.nl");
  EXPECT_FALSE(command.quiet);
  const Job job = read_nl_job(project_file(tiny_file),
                              command.ampl_settings.value_or(std::vector<Statement>()));
  EXPECT_EQ(job.options.time_limit, 7);
  EXPECT_EQ(job.options.method, Method::direct_ks);
  EXPECT_THROW((void)parse_ampl_call({"stub", "-AMPL", "timelimt=7"}, ""), InputError);
}

}  // namespace orcon::tests
