#pragma once

#include "app/command_line.h"
#include "input/job.h"
#include "output/outcome.h"

/// The conventions by which AMPL, Pyomo and JuMP call a solver.
namespace orcon::app {

/// Nothing unless the arguments have -AMPL, -s or -=. The options in `environment` come first, so
/// the arguments override them.
[[nodiscard]] std::optional<CommandLine> parse_ampl_call(const std::vector<std::string>& arguments,
                                                         const std::string& environment);

/// Writes the .sol file, and returns its message.
std::string answer_ampl_call(const Job& job, const Outcome& outcome);

}  // namespace orcon::app
