#pragma once

#include "mip/relays/domains.h"

namespace orcon::mip {

/// The objective about a centre c, in parts that are not negative where the limits hold:
///
///     value + slopes'(x - c) + (x - c)' D (x - c) / 2 + |R (x - c)|^2 / 2
///           + multipliers'(limits - directions x)
///
/// D is diagonal, and R has the squares in time order. The identity holds for any centre and any
/// multipliers, if all variables are discrete or inert. Those of the relaxation make it tight.
struct Expansion {
  Vector centre;
  double value = 0;
  Vector slopes;
  /// The entries of D for the variables of a stage. The last stage has none.
  Vector curvatures;
  std::vector<Matrix> squares;
  /// Zero for the bounds of single variables.
  Vector multipliers;
  /// What rounding may hide in a sum of those parts.
  double error = 0;
};

/// `near` is the minimum of the relaxation or of a branch, if one is known.
[[nodiscard]] Expansion expand(const DisjunctiveQp& program, const Domains& domains,
                               const BranchPoint& near, Budget& budget);

}  // namespace orcon::mip
