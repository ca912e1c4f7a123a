#pragma once

#include "mip/search.h"

namespace orcon::mip {

/// Moves the work limit of a heuristic on for as long as the gap is wide and a value still falls.
/// It refers to the search.
class Patience {
 public:
  /// A fall by this share of the value earns more work. Of an objective, less than the default
  /// would not show in a plant.
  explicit Patience(Search& search, double worthwhile_gain = 2e-3);

  /// Lets the first value earn work too.
  void expects_gains() { had_point_ = false; }
  /// Hears of the value at hand; true if it has fallen by enough to earn more work.
  bool notes(double value);
  [[nodiscard]] bool lasts() const;

 private:
  Search& search_;
  double worthwhile_gain_;
  /// A point that the heuristic has found by itself is far from settled, and earns work at once.
  bool had_point_;
  double begin_;
  double earning_value_ = infinity;
};

/// Leaves the present heuristic a little work, whatever the earlier ones have taken.
void allow_trial_work(Search& search);

/// What a heuristic may spend in search of a first feasible point.
[[nodiscard]] double hunting_work(const Search& search);

}  // namespace orcon::mip
