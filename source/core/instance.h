#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/scaling.h"

namespace orcon {

/// A problem, with what its author knows that speeds up its solution.
struct Level {
  std::shared_ptr<const Problem> problem;
  /// Estimated from the problem if absent.
  std::optional<Units> units;
  /// Spares the test of a quadratic problem that is convex by construction.
  bool is_convex = false;
  /// For a problem in time, whose variables are ordered by stage; otherwise 0.
  int variables_per_stage = 0;
  /// Pairs (a, b) of or-constraints' rows, each a at most once, such that some global minimiser
  /// meets b wherever it meets a.
  std::vector<std::pair<int, int>> implications;
  /// Carries a point of the previous level to this one.
  std::function<Vector(const Vector&)> lift;
};

/// A user's problem, preceded by cheaper approximations of it.
struct Instance {
  std::vector<Level> levels;
  /// How many variables the user sees.
  int visible_count = 0;
  /// All variables of the problem for values of the visible ones.
  std::function<Vector(const Vector&)> complete;

  [[nodiscard]] const Problem& problem() const { return *levels.back().problem; }
};

/// An instance without approximations, whose variables are all visible.
[[nodiscard]] inline Instance single_level(Level level) {
  const int count = level.problem->structure().variable_count();
  return {{std::move(level)}, count, [](const Vector& x) { return x; }};
}

}  // namespace orcon
