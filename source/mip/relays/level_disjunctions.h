#pragma once

#include "mip/disjunctive_qp.h"
#include "mip/relays/relay_bound.h"
#include "mip/tree/decisions.h"

namespace orcon::mip {

/// The level of each relay at each step as a disjunction, on which a tree can branch, with the
/// relays' rules. Without relays it adds nothing. It refers to the program.
class LevelDisjunctions {
 public:
  explicit LevelDisjunctions(const DisjunctiveQp& program);

  /// With those disjunctions first, and without relays.
  [[nodiscard]] const DisjunctiveQp& program() const { return extended_ ? *extended_ : original_; }
  [[nodiscard]] int count() const { return length(places_); }
  /// Drops the levels that the rules forbid after a relay's decided steps, and appends the sides
  /// that follow. It returns the options of the earliest step that is still open, if any, and
  /// nothing if the rules cannot hold.
  [[nodiscard]] std::optional<std::vector<int>> propagate(Decisions& decisions, Pick& sides) const;
  /// The least of the start costs, and of what it costs to leave the bounds on which a point rests.
  [[nodiscard]] double least_cost(const Decisions& decisions, const BranchPoint& point) const;

 private:
  struct Place {
    int relay;
    int step;
    int variable;
    int direction;
  };

  [[nodiscard]] Range range_of(const Alternative& level) const;
  [[nodiscard]] std::vector<RelayBound> relay_bounds(const Decisions& decisions,
                                                     const BranchPoint& point) const;

  const DisjunctiveQp& original_;
  std::optional<DisjunctiveQp> extended_;
  /// For each of the first disjunctions.
  std::vector<Place> places_;
};

}  // namespace orcon::mip
