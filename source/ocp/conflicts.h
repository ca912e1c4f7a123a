#pragma once

#include <functional>
#include <vector>

#include "input/job.h"
#include "ocp/program/control_program.h"
#include "output/outcome.h"

/// For a problem that is infeasible, a few of the user's own constraints that are so too. After a
/// `stop` they may be more than needed.
namespace orcon {

[[nodiscard]] std::vector<Conflicting> find_conflict(const ControlProgram& program,
                                                     const std::function<bool()>& stop);
/// For an algebraic problem.
[[nodiscard]] std::vector<Conflicting> find_conflict(const Job& job,
                                                     const std::function<bool()>& stop);

}  // namespace orcon
