#include "model/simulation/sensors.h"

namespace orcon::model {

Vector relative_values(const Sensor& sensor, const SensorStencil& stencil, const Vector& state,
                       double time) {
  Vector values = at_rows(state, stencil.rows).array() + sensor.offset;
  if (!sensor.relative_to.is_zero()) values -= sensor.relative_to.at(stencil.points, time);
  return values;
}

std::vector<int> sensors_in(const std::vector<const Expression*>& formulas,
                            const Scenario& scenario) {
  std::vector<int> named;
  for (const Expression* formula : formulas) {
    for (const int index : formula->variables()) {
      const int sensor = index - scenario.sensor_variable(0);
      if (sensor >= 0 && sensor < length(scenario.sensors)) named.push_back(sensor);
    }
  }
  return united(std::move(named), {});
}

Vector named_readings(const FiniteElementModel& model, const Scenario& scenario,
                      const std::vector<int>& named, const Vector& state, double time) {
  Vector readings = Vector::Zero(length(scenario.sensors));
  model.team.together([&] {
    for (const int k : named) {
      const SensorStencil& stencil = model.sensors[k];
      if (stencil.rows.empty()) continue;
      readings[k] =
          k >= scenario.first_node_sensor()
              ? state[stencil.rows[0]]
              : stencil.weights.dot(relative_values(scenario.sensors[k], stencil, state, time));
    }
  });
  return model.team.sum(readings);
}

Vector read_sensors(const FiniteElementModel& model, const Scenario& scenario, const Vector& state,
                    double time) {
  using Statistic = Sensor::Statistic;
  const int count = length(scenario.sensors);
  Vector means = Vector::Zero(count);
  // Of the values, or for a minimum of their negatives.
  Vector peaks = Vector::Constant(count, -infinity);
  if (count == 0) return means;
  model.team.together([&] {
    const int first = scenario.first_node_sensor();
    for (int node = 0; node < model.layout.nodes; ++node)
      means[first + node] =
          state[model.layout.first_node() + node] + scenario.sensors[first + node].offset;
    for (int k = 0; k < first; ++k) {
      const Vector values = relative_values(scenario.sensors[k], model.sensors[k], state, time);
      if (values.size() == 0) continue;
      means[k] = model.sensors[k].weights.dot(values);
      peaks[k] =
          scenario.sensors[k].statistic == Statistic::min ? -values.minCoeff() : values.maxCoeff();
    }
  });
  Vector readings = model.team.sum(means);
  peaks = model.team.max(peaks);
  for (int k = 0; k < scenario.first_node_sensor(); ++k) {
    const Statistic statistic = scenario.sensors[k].statistic;
    if (statistic != Statistic::mean)
      readings[k] = statistic == Statistic::min ? -peaks[k] : peaks[k];
  }
  return readings;
}

Vector tracking_errors(const FiniteElementModel& model, const Scenario& scenario,
                       const Vector& state, double time) {
  Vector errors = Vector::Zero(length(scenario.sensors));
  if (!scenario.tracks_sensors()) return errors;
  model.team.together([&] {
    for (int k = 0; k < length(errors); ++k) {
      const Sensor& sensor = scenario.sensors[k];
      if (!sensor.desired || sensor.weight == 0) continue;
      const Vector values = relative_values(sensor, model.sensors[k], state, time);
      errors[k] =
          model.sensors[k].weights.dot((values.array() - (*sensor.desired)({}, time)).matrix());
    }
  });
  return model.team.sum(errors);
}

Vector tracking_slopes(const FiniteElementModel& model, const Scenario& scenario,
                       const Vector& vector) {
  Vector slopes = Vector::Zero(length(scenario.sensors));
  if (!scenario.tracks_sensors()) return slopes;
  for (int k = 0; k < length(slopes); ++k) {
    if (scenario.sensors[k].weight > 0)
      slopes[k] = model.sensors[k].weights.dot(vector(model.sensors[k].rows));
  }
  return model.team.sum(slopes);
}

}  // namespace orcon::model
