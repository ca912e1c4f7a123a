#pragma once

#include "mip/disjunctive_qp.h"

/// Simpler problems from a given one.
namespace orcon::mip {

/// A relaxation without an objective and without modes. It keeps the relays' rules, and of the
/// limits and sides those on a single variable or on discrete variables alone.
[[nodiscard]] DisjunctiveQp rules_alone(const DisjunctiveQp& program);

/// For a problem with relays: the same constraints, with the distance of each reading from the
/// middle of its band as the objective. A start of a relay whose switches are limited costs as much
/// as `scarce_start` readings at their limit. Nothing if no reading has two limits, or if the steps
/// would take too much memory.
[[nodiscard]] std::optional<DisjunctiveQp> centred(const DisjunctiveQp& program,
                                                   double scarce_start);

/// Without relays, but with each that links steps on and off where it is at x.
[[nodiscard]] DisjunctiveQp switched_as(const DisjunctiveQp& program, const Vector& x);

/// For a problem with relays: the variables at some places of each stage are relays with one level.
[[nodiscard]] DisjunctiveQp with_constants(const DisjunctiveQp& program,
                                           const std::vector<int>& places, const Vector& values);

/// In some ascending variables, the same in each stage, with the others as in x. It needs the
/// Hessian's columns for them, and a program without readings or relays.
[[nodiscard]] DisjunctiveQp in_variables(const DisjunctiveQp& program,
                                         const std::vector<int>& variables, Vector x,
                                         const Matrix& hessian_columns);

}  // namespace orcon::mip
