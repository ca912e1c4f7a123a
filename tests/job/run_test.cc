#include "job/session.h"
#include "support/slabs.h"

namespace orcon::tests {
namespace {

/// A run of a file into a folder, as the program starts it.
struct FileRun {
  FileRun(const std::string& name, const Overrides& overrides, const std::filesystem::path& folder,
          int signal = 0)
      : job(read_job(project_file("parameters/" + name + ".prm"), overrides)),
        deadline(job.options.time_limit, [signal] { return signal; }),
        run(context, folder, name) {}

  Job job;
  MpiTeam team;
  Terminal silent{[](const std::string& /*line*/) {}};
  Deadline deadline;
  RunContext context{job, team, silent, deadline};
  orcon::job::Run run;
};

Json summary_in(const Scratch& folder) {
  return Json::parse(std::ifstream(folder.path() / "summary.json"));
}

}  // namespace

TEST(Run, WritesTheResultThatItReturns) {
  const Scratch folder;
  FileRun heat("heat", {"Output/VTK every = 0"}, folder.path());
  const Outcome& outcome = heat.run.execute();
  EXPECT_NEAR(outcome.result.objective / 0.1619674482, 1, 1e-8);
  EXPECT_TRUE(outcome.is_written);
  EXPECT_EQ(summary_in(folder)["objective"], outcome.result.objective);
  EXPECT_LT(heat.run.course()->verification.value_or(Course::Verification{0, 1}).error, 1e-8);
}

TEST(Run, NamesTheRulesThatConflict) {
  FileRun heat("heat", {"Time/Steps = 4", "Constraints/List = u >= 1; v <= 7; u + v <= 0; v >= 0"},
               {});
  const Outcome& outcome = heat.run.execute();
  EXPECT_EQ(outcome.result.status, Status::infeasible);
  std::vector<std::string> named;
  named.reserve(outcome.conflict.size());
  for (const Conflicting& rule : outcome.conflict) named.push_back(rule.statement.value);
  EXPECT_THAT(named, testing::ElementsAre("u >= 1", "u + v <= 0", "v >= 0"));
}

TEST(Run, ThatASignalStopsAtOnceLeavesTheEarlierResult) {
  const Scratch folder;
  FileRun("toy_m_stationary", {}, folder.path()).run.execute();
  const Json earlier = summary_in(folder);
  FileRun stopped("heat", {}, folder.path(), 2);
  const Outcome& outcome = stopped.run.execute();
  EXPECT_EQ(outcome.signal, 2);
  EXPECT_FALSE(outcome.result.feasible());
  EXPECT_FALSE(outcome.is_written);
  EXPECT_EQ(summary_in(folder), earlier);
}

TEST(Run, HoldsALimitOnTheFullModel) {
  // The end of the slab would pass 0.2 if nothing held it back.
  SlabCase slab({2, true}, 3,
                {"Control u/Region = first", "Objective/Desired state = 1", "Time/Steps = 12",
                 "Sensor hottest/Region = first", "Sensor hottest/Statistic = max",
                 "Objective/L2 weight = 1e-3", "Constraints/List = hottest <= 0.2"});
  ASSERT_TRUE(slab.optimize().feasible());
  EXPECT_NEAR(slab.heat.simulate(slab.controls, std::nullopt).sensors.maxCoeff(), 0.2, 2e-4);
}

TEST(Session, GoesOnFromTheTemperaturesThatAScheduleHasReached) {
  Session session(project_file("tests/data/sensors.prm"), std::nullopt, {}, nullptr, {});
  const std::vector<std::string>& names = session.job().names;
  const std::map<std::string, Vector> constant{{"u", Vector::Ones(1)}, {"v", Vector::Zero(1)}};
  const Answer whole = session.simulate(constant, {}, {});
  std::vector<double> times(whole.grid.nodes());
  for (int node = 0; node < length(times); ++node) times[node] = whole.grid.time(node);
  session.advance({names, times, whole.controls}, &whole, {}, 2, {});
  const Answer rest = session.simulate(constant, {}, {});
  EXPECT_NEAR(rest.grid.start, whole.grid.time(2), 1e-12);
  const Matrix& before = whole.course->simulation->sensors;
  EXPECT_LT(max_norm(rest.course->simulation->sensors.col(0) - before.col(2)),
            1e-8 * before.cwiseAbs().maxCoeff());
}

}  // namespace orcon::tests
