#pragma once

#include "mip/disjunctive_qp.h"

/// Simpler problems from one with relays.
namespace orcon {

/// A relaxation without an objective and without modes. It keeps the relays' rules, and of the
/// limits and sides those on a single variable or on discrete variables alone.
[[nodiscard]] ChoiceProgram rules_alone(const ChoiceProgram& program);

/// Without relays, but with each that links steps on and off where it is at x.
[[nodiscard]] ChoiceProgram switched_as(const ChoiceProgram& program, const Vector& x);

}  // namespace orcon
