#pragma once

#include <functional>
#include <vector>

#include "ocp/program/control_program.h"
#include "text/input_error.h"

namespace orcon::ocp {

/// One of some constraints that cannot all hold.
struct Conflicting {
  Text statement;
  /// The first and the last time at which it takes part.
  std::optional<std::array<double, 2>> times;
};

/// For a problem that is infeasible, a few of the user's own constraints that are so too. After a
/// `stop` they may be more than needed.

[[nodiscard]] std::vector<Conflicting> find_conflict(const ControlProgram& program,
                                                     const std::function<bool()>& stop);
/// For an algebraic problem.
[[nodiscard]] std::vector<Conflicting> find_conflict(const Text& list,
                                                     const std::vector<std::string>& names,
                                                     const Definitions& definitions,
                                                     const std::function<bool()>& stop);

}  // namespace orcon::ocp
