#pragma once

#include <vector>

#include "core/rule.h"
#include "mip/disjunctions.h"

namespace orcon::mip {

/// What a path has cost, in two ways that agree once it is whole.
struct PathCost {
  /// The objective's own terms.
  double plain = 0;
  /// With the relaxation's multipliers, which count the heat that it has stored for later.
  double priced = 0;

  PathCost operator+(const PathCost& other) const {
    return {plain + other.plain, priced + other.priced};
  }
};

/// Parts of a problem that depend on some rows, each of which has a slot.
struct Terms {
  struct Limit {
    int slot = 0;
    Range limits;
    double multiplier = 0;
    /// Of each unit of a breach. Infinity forbids it.
    double price = infinity;
  };
  /// A variable that takes its best value, with its square and the rows that it ends.
  struct Inert {
    struct Row {
      int slot = 0;
      double factor = 0;
      Range limits;
      double multiplier = 0;
    };

    Range bounds;
    double centre = 0;
    double plain_slope = 0;
    int square_slot = 0;
    double gain = 0;
    std::vector<Row> rows = {};
  };
  /// Its sides are numbers in `sides`, whose directions are slots.
  struct Choice {
    Disjunction disjunction;
    double price = infinity;
  };

  /// The least cost for any values of the rows within these ranges. Infinity if none is allowed.
  [[nodiscard]] PathCost least_cost(const std::vector<Range>& slots) const;

  std::vector<Limit> limits;
  /// Their slots.
  std::vector<int> squares;
  std::vector<Inert> inerts;
  std::vector<Choice> choices;
  std::vector<HalfSpace> sides;
};

}  // namespace orcon::mip
