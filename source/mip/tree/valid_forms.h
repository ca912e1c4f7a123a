#pragma once

#include <vector>

#include "mip/disjunctions.h"

namespace orcon::mip {

/// A quadratic form in the violations of sides that is at most zero at every feasible point.
struct ValidForm {
  struct Product {
    int first = 0;
    int second = 0;
    double weight = 1;
  };
  std::vector<Product> products;
  /// Whether it is exactly zero there.
  bool vanishes = false;
};

/// The forms that follow from single disjunctions:
/// - g h = 0, if one of two sides is always at its limit, as with switching or two levels;
/// - g h <= 0, for the two sides of a gap between the values of one direction;
/// - (sum of g)^2 - k (sum of g^2) <= 0, if all but k of the sides are always at their limits.
[[nodiscard]] std::vector<ValidForm> find_valid_forms(const DisjunctiveSet& set);

}  // namespace orcon::mip
