#pragma once

#include <string>

#include "core/instance.h"
#include "relaxation/ipopt_adapter.h"

/// What can be wrong with a problem or a start, and how to say it.
namespace orcon {

[[nodiscard]] bool has_contradictory_limits(const Structure& structure);

/// What is not finite at x, if anything.
[[nodiscard]] std::string find_undefined_part(const Problem& problem, const Vector& x);

/// All variables, within their bounds, and off them if a function is singular there.
[[nodiscard]] Vector usable_start(const Instance& instance, const Vector& visible);

/// Whether a feasible point lies so far out, with the objective still falling, that a solver can
/// only have stopped there because the slope or the floating-point range ran out. A point
/// `is_settled` if it solves its branch.
[[nodiscard]] bool keeps_falling(const ScaledProblem& problem, const Vector& x, double tolerance,
                                 bool is_settled);

/// Why a solve that ended in this way has no feasible point, and what to try.
[[nodiscard]] std::string explain(NlpResult::Outcome outcome);

}  // namespace orcon
