#include "mip/relays/relay_bound.h"

#include <algorithm>

namespace orcon::mip {

RelayBound::RelayBound(const Relay& relay, const std::vector<StepCosts>& costs)
    : relay_(&relay), steps_(length(costs)), sums_(1), forbidden_(1) {
  // Some tens of megabytes. Without the limits on switches and runs it is still a lower bound.
  constexpr double largest_table = 4e6;
  if (relay.most_switches && (*relay.most_switches + 1.0) * steps_ <= largest_table)
    counts_ = *relay.most_switches + 1;
  int longest_run = relay.before.left;
  for (const std::vector<int>& most : relay.most) {
    for (const int steps : most) longest_run = std::max(longest_run, steps);
  }
  if ((longest_run + 2.0) * counts_ * steps_ <= largest_table) lefts_ = longest_run + 2;
  for (const StepCosts& own : costs) {
    sums_.push_back(sums_.back());
    forbidden_.push_back(forbidden_.back());
    for (const int side : {0, 1}) {
      sums_.back()[side] += own[side] < infinity ? own[side] : 0;
      forbidden_.back()[side] += own[side] < infinity ? 0 : 1;
    }
  }
  unlocked_.resize((steps_ + 1L) * counts_ * lefts_);
  for (int step = steps_ - 1; step >= 0; --step) {
    for (int kind = 0; kind < 2 * counts_ * lefts_; ++kind) {
      const RelayState state{kind % 2 == 1, 0, kind / 2 % counts_, kind / 2 / counts_ - 1};
      double& least = unlocked_[place_of(step, state.switches, state.left)][kind % 2] = infinity;
      for (const int taken : {0, 1}) {
        if (const std::optional<RelayState> next = relay.next(step, state, taken == 1))
          least = std::min(least, costs[step][taken] + relay.cost_of_step(state, taken == 1) +
                                      from(step + 1, *next));
      }
    }
  }
}

}  // namespace orcon::mip
