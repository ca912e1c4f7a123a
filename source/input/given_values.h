#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/scenario.h"

/// Numbers that a program passes by name, checked as those of a file are.
namespace orcon::input {

/// Each control has one value, one for each node, or if it holds one for each step. Without any,
/// all are zero. Phases with a free duration need one, unless nothing at all is given.
[[nodiscard]] Matrix given_schedule(const Scenario& scenario,
                                    const std::map<std::string, Vector>& controls,
                                    const std::map<std::string, double>& durations,
                                    const Place& place);

/// By the sensors' numbers.
[[nodiscard]] std::map<int, double> given_readings(const Scenario& scenario,
                                                   const std::map<std::string, double>& readings,
                                                   const Place& place);

/// New rows for a table that is defined, with its interpolation.
[[nodiscard]] TimeTable given_table(const Definitions& definitions, const std::string& name,
                                    std::vector<double> times, std::vector<double> values,
                                    const Place& place);

}  // namespace orcon::input
