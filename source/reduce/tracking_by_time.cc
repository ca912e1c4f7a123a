#include "reduce/tracking_by_time.h"

#include "model/simulation/sensors.h"

namespace orcon::reduce {

Matrix tracking_by_time(const FullModel& model, const Trace& trace) {
  const Scenario& scenario = model.scenario();
  const FiniteElementModel& space = model.space();
  const TimeSamples& samples = trace.samples;
  const TimeGrid& grid = samples.grid();
  const int controls = length(scenario.controls);
  Matrix slopes = Matrix::Zero(controls, grid.steps);
  if (!scenario.tracks_state() && !scenario.tracks_sensors()) return slopes;

  // The deviations of the sensors and then of the state, and twice the cost's slope by them.
  const Matrix weights = scenario.sensor_weights(grid);
  const long sensors = weights.rows();
  const long vertices = trace.deviations.rows();
  const auto deviation = [&](int sample) -> Vector {
    return (Vector(sensors + vertices) << trace.errors.col(sample), trace.deviations.col(sample))
        .finished();
  };
  const auto of_state = [&](const Vector& a, const Vector& b) {
    return vertices == 0
               ? 0
               : space.team.sum(a.tail(vertices).dot(space.observed_mass * b.tail(vertices)));
  };
  for (int number = 0; number < length(samples.pieces()); ++number) {
    const TimeSamples::Piece& piece = samples.pieces()[number];
    const auto product = [&](const Vector& a, const Vector& b) {
      return a.head(sensors).dot(weights.col(piece.step).cwiseProduct(b.head(sensors))) +
             scenario.weights.state * of_state(a, b);
    };
    const auto times_at = [&](double share) {
      return time_slopes(scenario.phases, grid, controls, piece.step,
                         piece.from + share * piece.share());
    };
    const int sample = samples.last_sample(number);
    const Vector first = deviation(sample - 2);
    const Vector inner = deviation(sample - 1);
    const Vector last = deviation(sample);
    const Vector rise = trace.states.col(sample) - trace.states.col(sample - 2);
    Vector target_rise(sensors + vertices);
    target_rise << tracking_slopes(space, scenario, rise), rise.head(vertices);
    target_rise -= last - first;
    // The mean of both ends makes the second entry right where the target jumps.
    const Eigen::Vector2d by_time(
        samples.square_integral(sample, product(inner, inner), product(inner, last),
                                product(last, last)),
        -product(target_rise, first + last));
    slopes.col(piece.step) += times_at(0.5).transpose() * by_time / 2;
    if (number + 1 == length(samples.pieces()))
      slopes.col(piece.step) -= times_at(1).row(1).transpose() * scenario.weights.final_state *
                                of_state(target_rise, last) / samples.duration(piece);
  }
  return slopes;
}

}  // namespace orcon::reduce
