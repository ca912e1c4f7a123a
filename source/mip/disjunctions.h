#pragma once

#include <algorithm>
#include <vector>

#include "core/algebra.h"

namespace orcon::mip {

struct Disjunction;

/// It holds if all its sides and all its own disjunctions do. A side is a numbered inequality.
struct Alternative {
  std::vector<int> sides;
  std::vector<Disjunction> disjunctions;
};

/// At least `needed` of the alternatives hold.
struct Disjunction {
  std::vector<Alternative> alternatives;
  int needed = 1;
  /// In a problem in time, the last stage that it bears on.
  int stage = 0;
};

/// Which sides must hold.
struct Logic {
  std::vector<int> enforced;
  /// Ordered by stage.
  std::vector<Disjunction> disjunctions;
  /// For each side, another that may be enforced with it, or -1. Empty if there are none.
  std::vector<int> implied;
};

/// Sides that together meet one disjunction.
using Pick = std::vector<int>;
/// A pick for each disjunction, which leaves a convex problem.
using Branch = std::vector<Pick>;

/// The inequality sign (direction . x) <= limit.
struct HalfSpace {
  int direction = 0;
  double sign = 1;
  double limit = 0;

  /// Narrows an interval of its direction's values.
  void narrow(double& lower, double& upper) const {
    sign > 0 ? upper = std::min(upper, limit) : lower = std::max(lower, -limit);
  }
};

/// Linear constraints with disjunctions, in the form that the search works on.
struct DisjunctiveSet {
  /// Rows of length 1, of which no two are parallel, ordered by stage.
  RowMatrix directions;
  /// The first direction of each stage, and last their number.
  std::vector<int> stage_starts;
  /// The limits of the directions that hold on every branch.
  Bounds limits;
  std::vector<HalfSpace> sides;
  /// Its enforced sides are those limits, except for the equations among them.
  Logic logic;
  /// Whether the constraints plainly contradict each other.
  bool contradictory = false;

  [[nodiscard]] int stage_of(int direction) const {
    return static_cast<int>(std::upper_bound(stage_starts.begin(), stage_starts.end(), direction) -
                            stage_starts.begin()) -
           1;
  }
};

/// By how much the disjunction is violated, given the violations of all sides. It is negative if
/// the disjunction holds with room to spare.
[[nodiscard]] double violation_of(const Disjunction& disjunction, const Vector& violations);
[[nodiscard]] double violation_of(const Alternative& alternative, const Vector& violations);

/// The same, but with the root of the sum of squares for several violated sides.
[[nodiscard]] double distance_of(const Alternative& alternative, const Vector& violations);

/// Appends the alternative's sides, and those that meet its own disjunctions with the least
/// violation.
void append_nearest(const Alternative& alternative, const Vector& violations, Pick& pick);
[[nodiscard]] Pick nearest_pick(const Disjunction& disjunction, const Vector& violations);
[[nodiscard]] Branch nearest_branch(const std::vector<Disjunction>& disjunctions,
                                    const Vector& violations);

/// The enforced sides with those of the branch, sorted and without repeats.
[[nodiscard]] std::vector<int> sides_on(const Logic& logic, const Branch& branch);

/// Every side that occurs in the disjunction, perhaps more than once.
[[nodiscard]] std::vector<int> sides_in(const Disjunction& disjunction);

/// The disjunction with other numbers for its sides.
[[nodiscard]] Disjunction renumbered(Disjunction disjunction, const std::vector<int>& new_numbers);

}  // namespace orcon::mip
