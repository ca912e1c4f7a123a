#pragma once

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// As `state(rows)`, which would copy the list several times.
[[nodiscard]] inline auto at_rows(const Eigen::Ref<const Vector>& state,
                                  const std::vector<int>& rows) {
  return Vector::NullaryExpr(
      length(rows), [values = state.data(), &rows](Eigen::Index k) { return values[rows[k]]; });
}

/// At this rank's vertices of a sensor, with its `Relative to` subtracted.
[[nodiscard]] Vector relative_values(const Sensor& sensor, const SensorStencil& stencil,
                                     const Vector& state, double time);

/// The sensors that any of the formulas names, ascending.
[[nodiscard]] std::vector<int> sensors_in(const std::vector<const Expression*>& formulas,
                                          const Scenario& scenario);

// All ranks call the following together. Each result has an entry for each sensor.

[[nodiscard]] Vector read_sensors(const FiniteElementModel& model, const Scenario& scenario,
                                  const Vector& state, double time);

/// As formulas see them: only the mean and point sensors that are `named`, and a node without its
/// offset.
[[nodiscard]] Vector named_readings(const FiniteElementModel& model, const Scenario& scenario,
                                    const std::vector<int>& named, const Vector& state,
                                    double time);

/// What the sensors that J tracks read above their desired values; 0 for the others.
[[nodiscard]] Vector tracking_errors(const FiniteElementModel& model, const Scenario& scenario,
                                     const Vector& state, double time);

/// How much those errors grow when the vector is added to the state.
[[nodiscard]] Vector tracking_slopes(const FiniteElementModel& model, const Scenario& scenario,
                                     const Vector& vector);

}  // namespace orcon::model
