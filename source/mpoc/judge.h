#pragma once

#include <orcon/result.h>

#include <string>

namespace orcon::mpoc {

/// The strongest thing that is known about a problem and the point at hand.
enum class Finding {
  nothing,
  branch_minimum,  ///< the point solves its branch to rounding
  optimal,
  infeasible,
  unbounded
};

/// How near the lower bound is to the objective.
enum class Closure {
  open,
  /// To rounding, which may be a large share of an objective near zero.
  closed,
  /// The same, as the problem has no choices.
  convex
};

/// What the solvers and the full model have shown.
struct Evidence {
  /// Only what is proven.
  Finding finding = Finding::nothing;
  /// Why the point is no answer, if so.
  std::string objection = {};
  /// Why a proof that was asked for does not hold, if so.
  std::string doubt = {};
};

/// A result with the evidence for its status.
struct Plan : Result {
  Evidence evidence = {};
  Closure closure = Closure::open;
  /// Of the problem that was solved.
  long variable_count = 0;
  long nonzero_count = 0;
};

/// Sets the status, and all that must agree with it. Nothing else does.
void judge(Plan& plan);

}  // namespace orcon::mpoc
