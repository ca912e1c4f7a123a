#pragma once

#include "mip/disjunctive_qp.h"

/// Simpler problems from one with relays.
namespace orcon::mip {

/// A relaxation without an objective and without modes. It keeps the relays' rules, and of the
/// limits and sides those on a single variable or on discrete variables alone.
[[nodiscard]] DisjunctiveQp rules_alone(const DisjunctiveQp& program);

/// Without relays, but with each that links steps on and off where it is at x.
[[nodiscard]] DisjunctiveQp switched_as(const DisjunctiveQp& program, const Vector& x);

}  // namespace orcon::mip
