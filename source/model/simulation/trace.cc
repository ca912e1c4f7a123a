#include "model/simulation/trace.h"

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

Matrix tangent_states(FullModel& model, const Trace& trace, const Matrix& change,
                      double tolerance) {
  const VaryingEquation& equation = *model.varying();
  const TimeSamples& samples = trace.samples;
  const Matrix controls = sample_schedule(model.scenario().controls, change, samples);
  Balance balance(equation);
  StageSolver solver(balance);
  Matrix states = Matrix::Zero(trace.states.rows(), samples.count());
  Vector stored = states.col(0);
  Vector at_piece_start = stored;
  for (int sample = 1; sample < samples.count(); ++sample) {
    const bool to_end = samples.ends_piece(sample);
    const double step = TimeSamples::inner_share * samples.duration(samples.piece_of(sample));
    if (!to_end) at_piece_start = stored;
    const Vector history = stage_history(at_piece_start, stored, to_end);
    (void)balance.evaluate(trace.states.col(sample), trace.controls.col(sample),
                           samples.time(sample), Balance::Slopes::by_controls_too);
    Vector state = states.col(sample - 1);
    const auto lack = [&]() -> Vector {
      const Vector all = equation.extended_change(state, controls.col(sample));
      stored = balance.stored_change(all);
      return stored - history - step * balance.inflow_change(all);
    };
    equation.fix_change(state, controls.col(sample));
    const Vector residual = lack();
    state -= solver.solve(residual, solver.weights_for(state, residual, step), step, tolerance);
    solver.read_meters(lack() / step, state);
    states.col(sample) = state;
    model.progress()("Linearising", sample, samples.count() - 1);
  }
  return states;
}

}  // namespace orcon::model
