#include "model/simulation/steady_start.h"

#include "model/simulation/newton_stage.h"

namespace orcon::model {
namespace {

Vector steady_by_one_solve(const FiniteElementModel& space, const Vector& controls, double time) {
  using Kind = DataTerm::Kind;
  constexpr double accuracy = 1e-12;
  const Vector fixed = space.data_at(Kind::fixed, time);
  const Vector load = space.data_at(Kind::inflow, time) + space.data_at(Kind::ambient, time) +
                      space.drive * controls - space.stiffness * fixed;
  return fixed + ShiftedSolver(space, 0).solve(load, accuracy) +
         space.lifts * controls(space.lifted);
}

/// Lets the free entries run for ever longer implicit steps, so that Newton's method always starts
/// near its solution and finds a state that is stable.
Vector steady_by_long_steps(const FullModel& model, Vector is_free, const Vector& controls) {
  constexpr double growth = 8;
  // In horizons. What still moves in so long a step would hardly do so in the run.
  constexpr double long_enough = 1e4;
  constexpr double endless = 1e16;
  constexpr int most_steps = 200;
  const Scenario& scenario = model.scenario();
  const TimeGrid& grid = scenario.time;
  NewtonStage stage(*model.varying(), std::move(is_free));
  Vector state = model.space().initial_state;
  model.varying()->fix(state, controls, grid.start);
  double step = grid.duration;
  for (int count = 0; count < most_steps && step < endless * grid.duration; ++count) {
    model.progress()("Seeking the steady state", count + 1, most_steps);
    stage.begin_at(state, controls, grid.start);
    Vector next = state;
    if (!stage.solve(next, Vector(stage.balance().stored()), step, grid.start, controls)) {
      step /= growth * growth;
      continue;
    }
    const double moved = stage.solver().sizes(next - state)[0];
    state = std::move(next);
    if (step >= long_enough * grid.duration &&
        moved <= stage.tolerance() * stage.solver().sizes(state)[0])
      return state;
    step *= growth;
  }
  const bool is_steady = scenario.initial_state == InitialState::steady;
  throw stage.fault_or(InputError(
      scenario.initial_state_place,
      is_steady ? "no steady state was found, under the data at t = 0 and each control's Before"
                : "the massless nodes find no temperature at t = 0, under each control's Before",
      "Look for heat that a closed valve lets nowhere out, or for a source that runs away."));
}

}  // namespace

std::optional<Vector> settled_start(const FullModel& model) {
  const Scenario& scenario = model.scenario();
  const FiniteElementModel& space = model.space();
  const StateLayout& layout = space.layout;
  const Vector before = scenario.controls_before();
  const bool is_steady = scenario.initial_state == InitialState::steady;
  if (model.varying() == nullptr) {
    if (!is_steady) return std::nullopt;
    return steady_by_one_solve(space, before, scenario.time.start);
  }
  Vector is_free = Vector::Zero(layout.size());
  if (is_steady) {
    is_free.head(layout.vertices) = space.is_free;
    return steady_by_long_steps(model, is_free, before);
  }
  for (int node = 0; node < layout.nodes; ++node)
    is_free[layout.first_node() + node] = scenario.body.network.is_massless(node) ? 1 : 0;
  if (scenario.is_periodic() || space.team.sum(is_free.sum()) == 0) return std::nullopt;
  return (is_free.array() > 0)
      .select(steady_by_long_steps(model, is_free, before), space.initial_state);
}

}  // namespace orcon::model
