#pragma once

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// At this rank's vertices of a sensor, with its `Relative to` subtracted.
[[nodiscard]] Vector relative_values(const Sensor& sensor, const SensorStencil& stencil,
                                     const Vector& state, double time);

// All ranks call the following together. Each result has an entry for each sensor.

[[nodiscard]] Vector read_sensors(const FiniteElementModel& model, const Scenario& scenario,
                                  const Vector& state, double time);

/// What the sensors that J tracks read above their desired values; 0 for the others.
[[nodiscard]] Vector tracking_errors(const FiniteElementModel& model, const Scenario& scenario,
                                     const Vector& state, double time);

/// How much those errors grow when the vector is added to the state.
[[nodiscard]] Vector tracking_slopes(const FiniteElementModel& model, const Scenario& scenario,
                                     const Vector& vector);

}  // namespace orcon::model
