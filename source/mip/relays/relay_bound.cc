#include "mip/relays/relay_bound.h"

#include <algorithm>

namespace orcon::mip {

RelayBound::RelayBound(const Relay& relay, const std::vector<StepCosts>& costs)
    : relay_(&relay), steps_(length(costs)), sums_(1), forbidden_(1) {
  // Some tens of megabytes. Without the limit on switches it is still a lower bound.
  constexpr double largest_table = 4e6;
  if (relay.most_switches && (*relay.most_switches + 1.0) * steps_ <= largest_table)
    counts_ = *relay.most_switches + 1;
  for (const StepCosts& own : costs) {
    sums_.push_back(sums_.back());
    forbidden_.push_back(forbidden_.back());
    for (const int side : {0, 1}) {
      sums_.back()[side] += own[side] < infinity ? own[side] : 0;
      forbidden_.back()[side] += own[side] < infinity ? 0 : 1;
    }
  }
  unlocked_.resize((steps_ + 1L) * counts_);
  for (int step = steps_ - 1; step >= 0; --step) {
    for (int switches = 0; switches < counts_; ++switches) {
      for (const int side : {0, 1}) {
        const RelayState state{side == 1, 0, switches};
        double& least = unlocked_[step * counts_ + switches][side] = infinity;
        for (const int taken : {0, 1}) {
          if (const std::optional<RelayState> next = relay.next(step, state, taken == 1))
            least = std::min(least, costs[step][taken] + relay.cost_of_step(state, taken == 1) +
                                        from(step + 1, *next));
        }
      }
    }
  }
}

}  // namespace orcon::mip
