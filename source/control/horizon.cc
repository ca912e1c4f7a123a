#include "control/horizon.h"

#include <algorithm>

#include "ocp/rules/timeline.h"

namespace orcon::control {

Horizon Horizon::moved_on(const Matrix& schedule, int steps, Vector reached) const {
  const auto next = std::make_shared<Scenario>(*scenario);
  const TimeGrid& grid = scenario->time;
  const double now = grid.time(steps);
  for (int k = 0; k < length(next->controls); ++k) {
    if (!next->controls[k].holds) continue;
    const Timeline timeline(*scenario, k, schedule);
    const auto run = std::find_if(timeline.runs().rbegin(), timeline.runs().rend(),
                                  [&](const Timeline::Run& own) { return own.from < now; });
    next->controls[k].switching.before = run->is_on ? schedule(k, steps - 1) : 0;
    next->controls[k].switching.held_for = now - run->from;
  }
  next->initial_state = InitialState::given;
  // A sum of equal steps would drift by rounding.
  next->time.start =
      grid.uneven ? now : grid.duration * static_cast<double>(passed_steps + steps) / grid.steps;
  return {next, std::move(reached), passed_steps + steps,
          schedule_from(schedule, steps, grid.nodes()), given};
}

Horizon Horizon::with_table(std::shared_ptr<const TimeTable> table) const {
  Horizon next = *this;
  next.given.tables[table->name].swap(table);
  next.scenario = std::make_shared<Scenario>(scenario->substituted(next.given));
  return next;
}

Horizon Horizon::restated(const Scenario& read, const Vector& initial) const {
  const auto next = std::make_shared<Scenario>(read.substituted(given));
  for (int k = 0; k < length(next->sensors); ++k)
    next->sensors[k].offset = scenario->sensors[k].offset;
  if (passed_steps == 0) return {next, initial, 0, plan, given};
  next->initial_state = InitialState::given;
  next->time.start = scenario->time.start;
  for (int k = 0; k < length(next->controls); ++k) {
    next->controls[k].switching.before = scenario->controls[k].switching.before;
    next->controls[k].switching.held_for = scenario->controls[k].switching.held_for;
  }
  return {next, state, passed_steps, plan, given};
}

Horizon Horizon::with_offsets(const Vector& offsets) const {
  const auto next = std::make_shared<Scenario>(*scenario);
  for (int k = 0; k < length(offsets); ++k) next->sensors[k].offset = offsets[k];
  return {next, state, passed_steps, plan, given};
}

Matrix schedule_from(const Matrix& schedule, long first, int nodes) {
  Matrix rest(schedule.rows(), nodes);
  for (int node = 0; node < nodes; ++node)
    rest.col(node) = schedule.col(std::min(first + node, schedule.cols() - 1));
  return rest;
}

}  // namespace orcon::control
