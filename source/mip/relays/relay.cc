#include "mip/relays/relay.h"

#include <algorithm>

namespace orcon::mip {

bool Relay::is_discrete() const {
  return std::all_of(levels.begin(), levels.end(),
                     [](const Range& level) { return level.is_point(); });
}

int Relay::longest(bool is_on) const {
  const std::vector<int>& own = least[is_on ? 1 : 0];
  return *std::max_element(own.begin(), own.end());
}

Relay Relay::scaled(double variable_unit, double objective_unit) const {
  Relay relay = *this;
  for (Range& level : relay.levels)
    level = {level.lower / variable_unit, level.upper / variable_unit};
  relay.start_cost /= objective_unit;
  return relay;
}

bool link_steps(const std::vector<Relay>& relays) {
  return std::any_of(relays.begin(), relays.end(),
                     [](const Relay& relay) { return relay.links_steps(); });
}

double switching_cost(const std::vector<Relay>& relays, const Vector& x, int stages) {
  const int width = length(x) / stages;
  double cost = 0;
  for (const Relay& relay : relays) {
    RelayState state = relay.before;
    for (int step = 0; step + 1 < stages; ++step) {
      const bool is_on = !relay.nearest_level(x[step * width + relay.variable]).is_zero();
      const std::optional<RelayState> next = relay.next(step, state, is_on);
      if (!next) return infinity;
      cost += relay.cost_of_step(state, is_on);
      state = *next;
    }
  }
  return cost;
}

}  // namespace orcon::mip
