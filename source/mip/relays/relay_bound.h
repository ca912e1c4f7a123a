#pragma once

#include <array>
#include <vector>

#include "mip/relays/relay.h"

namespace orcon::mip {

/// What it costs a relay to be off and to be on in one step. Infinity forbids that.
using StepCosts = std::array<double, 2>;

/// The least that one relay must still pay under its rules, by dynamic programming. It refers to
/// the relay.
class RelayBound {
 public:
  RelayBound(const Relay& relay, const std::vector<StepCosts>& costs);

  /// For this step and the later ones, start costs included. Infinity if there is no way.
  [[nodiscard]] double from(int step, RelayState state) const {
    const int free = std::min(step + state.locked, steps_);
    const int side = state.is_on ? 1 : 0;
    if (forbidden_[free][side] > forbidden_[step][side]) return infinity;
    const int left = state.left - (free - step);
    if (state.left >= 0 && left < 0) return infinity;
    return sums_[free][side] - sums_[step][side] +
           unlocked_[place_of(free, state.switches, state.left < 0 ? -1 : left)][side];
  }
  [[nodiscard]] double whole() const { return from(0, relay_->before); }

 private:
  [[nodiscard]] long place_of(int step, int switches, int left) const {
    return (1L * step * counts_ + std::min(switches, counts_ - 1)) * lefts_ +
           (left + 1 < lefts_ ? left + 1 : 0);
  }

  const Relay* relay_;
  int steps_;
  /// The numbers of switches that are told apart. If it is 1, their limit may be ignored.
  int counts_ = 1;
  /// The same for the steps that are left of a run, with no limit first.
  int lefts_ = 1;
  /// Over the steps before each: the finite costs, and the number of the others.
  std::vector<StepCosts> sums_;
  std::vector<std::array<int, 2>> forbidden_;
  /// By step, switches and steps left, for a relay that is free to switch.
  std::vector<StepCosts> unlocked_;
};

}  // namespace orcon::mip
