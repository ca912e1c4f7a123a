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
    return sums_[free][side] - sums_[step][side] +
           unlocked_[free * counts_ + std::min(state.switches, counts_ - 1)][side];
  }
  [[nodiscard]] double whole() const { return from(0, relay_->before); }

 private:
  const Relay* relay_;
  int steps_;
  /// The numbers of switches that are told apart. If it is 1, their limit may be ignored.
  int counts_ = 1;
  /// Over the steps before each: the finite costs, and the number of the others.
  std::vector<StepCosts> sums_;
  std::vector<std::array<int, 2>> forbidden_;
  /// By step and number of switches, for a relay that is free to switch.
  std::vector<StepCosts> unlocked_;
};

}  // namespace orcon::mip
