#pragma once

#include "core/algebra.h"

namespace orcon::qp {

/// The answer of every solver of convex QPs.
struct QpResult {
  enum class Outcome {
    solved,
    /// The bound has reached the cutoff that the solver was given.
    cut_off,
    /// As far as the solver can tell. Only a check of its multipliers proves that.
    infeasible,
    unbounded,
    /// Stopped, or stalled by rounding. Nothing is shown.
    failed
  };

  [[nodiscard]] static QpResult without_point(Outcome outcome, Vector multipliers = {}) {
    return {
        outcome, {}, outcome == Outcome::unbounded ? -infinity : infinity, std::move(multipliers)};
  }
  /// A start for a solver. The signs of the multipliers, if any, name the rows that seem active.
  [[nodiscard]] static QpResult guess(Vector x, Vector multipliers = {}) {
    return {Outcome::failed, std::move(x), infinity, std::move(multipliers)};
  }

  [[nodiscard]] bool found() const { return x.size() > 0; }

  Outcome outcome = Outcome::failed;
  Vector x;
  /// Infinity without a point, and -infinity if the problem is unbounded.
  double value = infinity;
  /// One for each row: positive at an upper limit, and negative at a lower one.
  Vector multipliers;
};

}  // namespace orcon::qp
