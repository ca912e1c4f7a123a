#pragma once

#include <optional>
#include <tuple>
#include <vector>

#include "core/algebra.h"

/// Rules as intervals of numbered directions. In these terms, wordings of one rule can be told to
/// be the same.
namespace orcon::mip {

struct Interval {
  int direction = 0;
  double lower = -infinity;
  double upper = infinity;

  [[nodiscard]] bool is_empty() const { return lower > upper; }
  /// Intersects it with another. Ends that cross by rounding alone meet.
  void narrow(double other_lower, double other_upper);

  bool operator<(const Interval& other) const {
    return std::tie(direction, lower, upper) < std::tie(other.direction, other.lower, other.upper);
  }
};

/// Intervals that all hold, ordered by direction.
using Box = std::vector<Interval>;

/// Nothing if the boxes do not meet.
[[nodiscard]] std::optional<Box> intersection(const Box& a, const Box& b);

struct Count;

/// A box and counts that all hold.
struct Conjunction {
  Box box;
  std::vector<Count> counts;
};

/// At least `needed` of the terms hold.
struct Count {
  int needed = 1;
  std::vector<Conjunction> terms;
};

/// The boxes whose union the counts allow together, sorted and with none inside another. Nothing if
/// there are more than `most`.
[[nodiscard]] std::optional<std::vector<Box>> multiplied_out(const std::vector<Count>& counts,
                                                             int most);

}  // namespace orcon::mip
