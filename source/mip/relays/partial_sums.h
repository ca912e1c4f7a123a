#pragma once

#include "mip/relays/domains.h"

namespace orcon::mip {

/// How a direction gets its value in time order.
struct PartialSums {
  struct Term {
    int variable = 0;
    double coefficient = 0;
  };

  /// The stages in which paths need it.
  int first_stage = 0;
  int last_stage = 0;
  /// The part of a reading that the state (z, w) at the start of the first stage gives, or empty.
  Vector of_state;
  /// Ascending, and not zero.
  std::vector<Term> terms;
  /// What the terms from each on may add, and last nothing.
  std::vector<Range> rests;
  bool has_continuous_terms = false;

  /// What the variables from this one on may add.
  [[nodiscard]] Range open_from(int variable) const;
};

/// For each direction.
[[nodiscard]] std::vector<PartialSums> partial_sums_of(const DisjunctiveQp& program,
                                                       const Domains& domains);

/// Whether a direction is a budget: a sum with a limit, over most of the horizon.
[[nodiscard]] bool is_budget(const DisjunctiveQp& program, int direction);

/// Narrows what the open terms may add to about what they do at a point. A path that spends a
/// budget far too early, or too late, then breaks its limit at once and not at the end.
void pace(PartialSums& budget, const DisjunctiveQp& program, const Vector& x);

}  // namespace orcon::mip
