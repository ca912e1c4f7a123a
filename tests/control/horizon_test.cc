#include "control/horizon.h"

#include "input/state_file.h"
#include "support/heat.h"

namespace orcon::tests {
namespace {

LoopState after_steps(const Scenario& read, const LoopState& state, const Matrix& schedule,
                      int steps) {
  return moved_on(state, state.horizon_of(read),
                  {schedule, Matrix::Zero(length(read.sensors), steps + 1), Vector::Ones(3)});
}

}  // namespace

TEST(Horizon, RemembersForHowLongARelayHasBeenOn) {
  const Job job = read_job(project_file("benchmarks/problems/on_off.prm"));
  const Scenario& read = *job.heat;
  Matrix schedule = Matrix::Zero(2, read.time.nodes());
  schedule.row(0).segment(2, 6).setConstant(4);
  const LoopState second = after_steps(read, LoopState::first_of(read), schedule, 3);
  schedule.row(0).head(2).setConstant(4);
  const Scenario third = after_steps(read, second, schedule, 2).horizon_of(read);

  EXPECT_NEAR(third.time.start, read.time.time(5), 1e-12);
  const Switching& relay = third.controls[0].switching;
  EXPECT_EQ(relay.before, 4);
  EXPECT_NEAR(relay.held_for, read.time.time(5) - read.time.time(2), 1e-12);
}

TEST(Horizon, RemembersNoMoreThanItsOwnLength) {
  const Job job = read_job(project_file("benchmarks/problems/on_off.prm"));
  const Scenario& read = *job.heat;
  LoopState state = LoopState::first_of(read);
  for (int round = 0; round < 5; ++round)
    state = after_steps(read, state, Matrix::Ones(2, read.time.nodes()), read.time.steps);
  EXPECT_EQ(state.past.steps(), read.time.steps);
  EXPECT_EQ(state_bytes(read_state(state_bytes(state), "state")), state_bytes(state));
}

TEST(Past, IntegratesAndCountsPartsOfSteps) {
  Past past;
  past.earlier = Vector::Zero(1);
  past.add_step(0, 2, Vector::Constant(1, 1), Vector::Constant(1, 3));
  past.add_step(2, 4, Vector::Zero(1), Vector::Zero(1));
  past.add_step(4, 6, Vector::Constant(1, 5), Vector::Constant(1, 5));
  const Expression control = Expression::unknown(1);
  EXPECT_DOUBLE_EQ(past.integral(control, 1), 2.5 + 10);
  EXPECT_NEAR(past.integral(Expression::unknown(0) * control, 5), 5 * 5.5, 1e-6);
  EXPECT_EQ(past.turned_on(0, 1), 2);
  EXPECT_EQ(past.turned_on(0, 2), 1);
  EXPECT_EQ(past.value(0, 2, true), 3);
  EXPECT_EQ(past.value(0, 2, false), 0);
}

}  // namespace orcon::tests
