#include "control/horizon.h"

#include "support/heat.h"

namespace orcon::tests {

TEST(Horizon, RemembersForHowLongARelayHasBeenOn) {
  const Job job = read_job(project_file("benchmarks/problems/on_off.prm"));
  const TimeGrid& grid = job.heat->time;
  Matrix schedule = Matrix::Zero(2, grid.nodes());
  schedule.row(0).segment(2, 6).setConstant(4);
  const Horizon first{job.heat, Vector()};
  const Horizon second = first.moved_on(schedule, 3, Vector());
  const Horizon third = second.moved_on(second.plan, 2, Vector());

  EXPECT_EQ(third.passed_steps, 5);
  EXPECT_NEAR(third.scenario->time.start, grid.time(5), 1e-12);
  const Switching& relay = third.scenario->controls[0].switching;
  EXPECT_EQ(relay.before, 4);
  EXPECT_NEAR(relay.held_for, grid.time(5) - grid.time(2), 1e-12);
  EXPECT_EQ(first.scenario->controls[0].switching.before, 0);
}

TEST(Horizon, HoldsAScheduleBeyondItsEnd) {
  const Matrix schedule = to_vector({1, 2, 3}).transpose();
  EXPECT_EQ(schedule_from(schedule, 1, 4), to_vector({2, 3, 3, 3}).transpose());
}

}  // namespace orcon::tests
