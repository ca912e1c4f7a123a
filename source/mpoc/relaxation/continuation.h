#pragma once

#include <orcon/solve.h>

#include <functional>

#include "mpoc/relaxation/ipopt_adapter.h"
#include "mpoc/scaling.h"

namespace orcon::mpoc {

struct RelaxedPoint {
  /// Unscaled.
  Vector x;
  /// Of the last relaxed problem.
  NlpResult::Outcome outcome = NlpResult::Outcome::stalled;
};

/// How fast t falls in the automatic schedule while the branches are being decided.
enum class Pace {
  careful,
  /// For a point that only starts a search of all branches.
  brisk
};

/// Solves the method's relaxed problems for falling t, each from the last solution, until the
/// or-constraints hold within the tolerance or the schedule ends.
[[nodiscard]] RelaxedPoint relax(const ScaledProblem& problem, const Vector& start,
                                 const Options& options, NlpSolver& solver,
                                 const std::function<void(const RelaxationStep&)>& report,
                                 Pace pace = Pace::careful);

}  // namespace orcon::mpoc
