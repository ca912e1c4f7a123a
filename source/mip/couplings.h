#pragma once

#include <functional>
#include <random>
#include <vector>

#include "core/algebra.h"

namespace orcon::mip {

/// The standard fixes this generator's output, so a run repeats.
class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  /// Between 0 and 1.
  [[nodiscard]] double uniform() { return (random_() + 0.5) / (std::mt19937::max() + 1.0); }
  /// A place, with odds as the weights, of which some must be positive.
  [[nodiscard]] int draw(const Vector& weights);

 private:
  std::mt19937 random_;
};

/// How much each pair of controls bears on the same rows.
class Couplings {
 public:
  /// `control_of` gives a column's control, or -1.
  Couplings(const SparseMatrix& rows, int controls, const std::function<int(int)>& control_of);

  /// So many of the controls whose entry in `open` is 1: this one, if it is open, and others that
  /// are likely to interact with it.
  [[nodiscard]] std::vector<int> group_around(int control, int count, Vector open,
                                              Dice& dice) const;

 private:
  Matrix strengths_;
};

}  // namespace orcon::mip
