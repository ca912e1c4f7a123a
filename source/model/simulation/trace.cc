#include "model/simulation/trace.h"

#include <array>

#include "model/simulation/periodic_start.h"
#include "model/simulation/stage_solver.h"
#include "model/simulation/time_stepping.h"
#include "model/time/schedule.h"

namespace orcon::model {

Trace at_samples(const Trace& trace, const TimeSamples& samples, const Matrix& controls) {
  const TimeSamples& own = trace.samples;
  Triplets weights{{0, 0, 1}};
  for (int sample = 1, piece = 0; sample < samples.count(); ++sample) {
    const double position = samples.position(sample);
    while (own.position(own.last_sample(piece)) < position) ++piece;
    const int last = own.last_sample(piece);
    const double back =
        (own.position(last) - position) / (own.position(last) - own.position(last - 1));
    weights.emplace_back(last - 1, sample, back);
    weights.emplace_back(last, sample, 1 - back);
  }
  const SparseMatrix lines = row_matrix(own.count(), samples.count(), weights);
  return {trace.memory,
          samples,
          controls,
          trace.states * lines,
          trace.errors * lines,
          trace.deviations * lines};
}

Matrix linearize_at(const Trace& trace, int sample, Balance& balance) {
  const TimeSamples& samples = trace.samples;
  const VaryingEquation& equation = balance.equation();
  const auto inflow_at = [&](int other) -> const Vector& {
    (void)balance.evaluate(
        trace.states.col(sample), trace.controls.col(sample), samples.time(other),
        other == sample ? Balance::Slopes::by_controls_too : Balance::Slopes::by_state);
    return balance.inflow();
  };
  if (!equation.scenario().has_free_durations()) {
    (void)inflow_at(sample);
    return {};
  }
  Matrix forces = Matrix::Zero(trace.states.rows(), 2);
  // The slope in time is that of the parabola through a piece. Its integral is right at a jump too.
  constexpr double inner = TimeSamples::inner_share;
  const int last = sample + sample % 2;
  const double share = sample == last ? 1 : inner;
  const std::array weights{(2 * share - inner - 1) / inner, (2 * share - 1) / (inner * (inner - 1)),
                           (2 * share - inner) / (1 - inner)};
  for (const int other : {last - 2, 2 * last - 1 - sample, sample}) {
    if (equation.varies_in_time()) {
      forces.col(1) += weights.at(other - last + 2) / samples.duration(samples.piece_of(sample)) *
                       inflow_at(other);
    } else if (other == sample) {
      (void)inflow_at(sample);
    }
  }
  forces.col(0) = balance.inflow();
  // A heat flow is what the rows lack, divided by the length of the stage.
  const int flows = equation.layout().heat_flows;
  if (equation.space().team.is_root())
    forces.col(0).tail(flows) += trace.states.col(sample).tail(flows);
  return forces;
}

Matrix time_slopes_at(const Scenario& scenario, const TimeSamples& samples, int sample) {
  return time_slopes(scenario.phases, samples.grid(), length(scenario.controls),
                     samples.piece_of(sample).step, samples.share_of_step(sample));
}

namespace {

/// The controls have a column for each sample.
Matrix tangents_from(const Vector& start, FullModel& model, const Trace& trace,
                     const Matrix& controls, double tolerance) {
  const VaryingEquation& equation = *model.varying();
  const TimeSamples& samples = trace.samples;
  Balance balance(equation);
  StageSolver solver(balance, equation.is_free);
  Matrix states(trace.states.rows(), samples.count());
  states.col(0) = start;
  (void)balance.evaluate(trace.states.col(0), trace.controls.col(0), samples.time(0));
  Vector stored = balance.stored_change(equation.extended_change(start, controls.col(0)));
  Vector at_piece_start = stored;
  for (int sample = 1; sample < samples.count(); ++sample) {
    const bool to_end = samples.ends_piece(sample);
    const double step = TimeSamples::inner_share * samples.duration(samples.piece_of(sample));
    if (!to_end) at_piece_start = stored;
    Vector history = stage_history(at_piece_start, stored, to_end);
    if (const Matrix forces = linearize_at(trace, sample, balance); forces.size() > 0)
      history += step * forces *
                 (time_slopes_at(model.scenario(), samples, sample) * controls.col(sample));
    Vector state = states.col(sample - 1);
    const auto extended = [&] { return equation.extended_change(state, controls.col(sample)); };
    const auto lack = [&]() -> Vector { return balance.stage_change(extended(), step) - history; };
    equation.fix_change(state, controls.col(sample));
    const Vector residual = lack();
    state -= solver.solve(residual, solver.weights_for(state, residual, step), step, tolerance);
    stored = balance.stored_change(extended());
    if (equation.layout().heat_flows > 0) solver.read_meters(lack() / step, state);
    states.col(sample) = state;
    model.progress()("Linearising", sample, samples.count() - 1);
  }
  return states;
}

}  // namespace

Matrix tangent_states(FullModel& model, const Trace& trace, const Matrix& change,
                      double tolerance) {
  const Matrix controls = sample_schedule(model.scenario().controls, change, trace.samples);
  Vector start = Vector::Zero(trace.states.rows());
  if (model.scenario().is_periodic()) {
    // The errors of the stages add up over a cycle.
    constexpr double share_for_stages = 0.01;
    start = repeating_state(model, start, tolerance, [&](const Vector& own) -> Vector {
      return tangents_from(own, model, trace, controls, share_for_stages * tolerance).rightCols(1);
    });
  }
  return tangents_from(start, model, trace, controls, tolerance);
}

}  // namespace orcon::model
