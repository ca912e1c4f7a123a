#pragma once

#include <algorithm>
#include <vector>

#include "core/algebra.h"

namespace orcon {

struct Choice;

/// It holds if all its sides and all its own choices do. A side is a numbered inequality.
struct Alternative {
  std::vector<int> sides;
  std::vector<Choice> choices;
};

/// At least `needed` of the alternatives hold.
struct Choice {
  std::vector<Alternative> alternatives;
  int needed = 1;
  /// In a problem in time, the last stage that it bears on.
  int stage = 0;
};

/// Which sides must hold.
struct Logic {
  std::vector<int> enforced;
  /// Ordered by stage.
  std::vector<Choice> choices;
  /// For each side, another that may be enforced with it, or -1. Empty if there are none.
  std::vector<int> implied;
};

/// Sides that together meet one choice.
using Pick = std::vector<int>;
/// A pick for each choice, which leaves a convex problem.
using Branch = std::vector<Pick>;

/// The inequality sign (direction . x) <= limit.
struct Side {
  int direction = 0;
  double sign = 1;
  double limit = 0;

  /// Narrows an interval of its direction's values.
  void narrow(double& lower, double& upper) const {
    sign > 0 ? upper = std::min(upper, limit) : lower = std::max(lower, -limit);
  }
};

/// Linear constraints with choices, in the form that the search works on.
struct ChoiceSet {
  /// Rows of length 1, of which no two are parallel, ordered by stage.
  RowMatrix directions;
  /// The first direction of each stage, and last their number.
  std::vector<int> stage_starts;
  /// The limits of the directions that hold on every branch.
  Bounds limits;
  std::vector<Side> sides;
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

/// By how much the choice is violated, given the violations of all sides. It is negative if the
/// choice holds with room to spare.
[[nodiscard]] double violation_of(const Choice& choice, const Vector& violations);
[[nodiscard]] double violation_of(const Alternative& alternative, const Vector& violations);

/// The same, but with the root of the sum of squares for several violated sides.
[[nodiscard]] double distance_of(const Alternative& alternative, const Vector& violations);

/// Appends the alternative's sides, and those that meet its own choices with the least violation.
void append_nearest(const Alternative& alternative, const Vector& violations, Pick& pick);
[[nodiscard]] Pick nearest_pick(const Choice& choice, const Vector& violations);
[[nodiscard]] Branch nearest_branch(const std::vector<Choice>& choices, const Vector& violations);

/// The enforced sides with those of the branch, sorted and without repeats.
[[nodiscard]] std::vector<int> sides_on(const Logic& logic, const Branch& branch);

/// Every side that occurs in the choice, perhaps more than once.
[[nodiscard]] std::vector<int> sides_in(const Choice& choice);

/// The choice with other numbers for its sides.
[[nodiscard]] Choice renumbered(Choice choice, const std::vector<int>& new_numbers);

}  // namespace orcon
