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

/// A schedule that a program hands back, which may be of an earlier horizon or of another job.
struct GivenPlan {
  std::vector<std::string> names;
  /// Empty if there is no plan.
  std::vector<double> times;
  Matrix controls;
  /// As in LoopState.
  int modes = 0;
};

/// The part of it that lies ahead, with its last values held. It must reach over these steps. Empty
/// without a plan.
[[nodiscard]] Matrix schedule_ahead(const Scenario& scenario, const GivenPlan& plan, long steps,
                                    const Place& place);

/// With other values in the first steps of some controls: one value, one for each of those nodes,
/// or if the control holds one for each step. Without a plan all must be given.
[[nodiscard]] Matrix with_applied(const Scenario& scenario, Matrix planned,
                                  const std::map<std::string, Vector>& applied, int steps,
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
