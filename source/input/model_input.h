#pragma once

#include "input/parameters.h"
#include "model/scenario.h"

namespace orcon::input {

/// A formula in x, y, z and t.
[[nodiscard]] Field field_of(const Value& value);
[[nodiscard]] Field field_of(const Value& value, Field::Range range, const Dependence& allowed);
[[nodiscard]] Text region_of(const Text& text);

/// The index of the only one of these that is given, or -1 if none is.
[[nodiscard]] int only_given(const std::vector<Value>& values, const Text& owner,
                             const std::string& complaint);

[[nodiscard]] std::optional<TemperatureUnit> read_temperature_unit(const Parameters& parameters);

/// Reads what the terms of the equation need. A Material need give nothing.
[[nodiscard]] Part read_part(Parameters& parameters, const std::string& section, Part part,
                             Body& body);
/// Notes one that is 0 by default alone, and refuses a number below absolute zero. Other formulas
/// are checked by the temperatures that they lead to.
void check_temperature(const Value& value, const Field* temperature, Body& body);

/// Reads the body: its mesh with its parts, its network, and the sensors.
void read_model(Parameters& parameters, Scenario& scenario);

/// A number, or a formula in the time with its largest mean over a step as its typical size.
[[nodiscard]] std::pair<double, std::optional<VaryingWeight>> weight_of(const Value& value,
                                                                        const TimeGrid& grid);

}  // namespace orcon::input
