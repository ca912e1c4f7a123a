#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>
#include <vector>

#include "core/algebra.h"
#include "core/rule.h"

namespace orcon::mip {

/// What a relay remembers between two steps.
struct RelayState {
  bool is_on = false;
  /// The steps for which it must still stay so.
  int locked = 0;
  /// 0 if they have no limit.
  int switches = 0;
  /// The steps for which it may still stay so, or -1 for all that are left.
  int left = -1;

  bool operator<(const RelayState& other) const {
    return std::tie(is_on, locked, switches, left) <
           std::tie(other.is_on, other.locked, other.switches, other.left);
  }
};

/// A variable of each stage but the last that keeps to some levels, and whose turning on and off
/// may have rules. The levels must also be stated as disjunctions.
struct Relay {
  /// Its place in a stage.
  int variable = 0;
  /// Ascending and apart. If it links steps, 0 is a level of its own or in none.
  std::vector<Range> levels;
  /// Off and then on: the fewest steps of a run that begins in each step.
  std::array<std::vector<int>, 2> least;
  std::optional<int> most_switches;
  double start_cost = 0;
  RelayState before;
  /// Off and then on: the most steps of a run that begins in each step, or -1 if it may last to the
  /// end. Empty without such a rule.
  std::array<std::vector<int>, 2> most = {};
  /// Whether disjunctions count its starts.
  bool has_counted_starts = false;

  [[nodiscard]] int least_steps(int step, bool is_on) const { return least[is_on ? 1 : 0][step]; }
  [[nodiscard]] int most_steps(int step, bool is_on) const {
    return most[is_on ? 1 : 0].empty() ? -1 : most[is_on ? 1 : 0][step];
  }
  /// The most of the least steps at any step.
  [[nodiscard]] int longest(bool is_on) const;
  /// Whether it does more than its disjunctions do.
  [[nodiscard]] bool links_steps() const {
    return longest(true) > 1 || longest(false) > 1 || most_switches || start_cost > 0 ||
           before.locked > 0 || !most[0].empty() || !most[1].empty() || has_counted_starts;
  }
  [[nodiscard]] bool is_discrete() const;
  [[nodiscard]] const Range& nearest_level(double value) const {
    return nearest_range(levels, value);
  }

  /// After this step, or nothing if the rules forbid that step.
  [[nodiscard]] std::optional<RelayState> next(int step, RelayState state, bool is_on) const {
    if (is_on == state.is_on) {
      if (state.left == 0) return std::nullopt;
      return RelayState{is_on, std::max(state.locked - 1, 0), state.switches,
                        std::max(state.left - 1, -1)};
    }
    const int allowed = most_steps(step, is_on);
    if (state.locked > 0 || state.switches == most_switches || allowed == 0) return std::nullopt;
    return RelayState{is_on, least_steps(step, is_on) - 1, most_switches ? state.switches + 1 : 0,
                      std::max(allowed - 1, -1)};
  }
  [[nodiscard]] double cost_of_step(RelayState state, bool is_on) const {
    return is_on && !state.is_on ? start_cost : 0;
  }

  /// With its variable and the objective in these units.
  [[nodiscard]] Relay scaled(double variable_unit, double objective_unit) const;
};

[[nodiscard]] bool link_steps(const std::vector<Relay>& relays);

/// The start costs of the levels nearest to x, which has so many stages. Infinity if those levels
/// break a rule.
[[nodiscard]] double switching_cost(const std::vector<Relay>& relays, const Vector& x, int stages);

}  // namespace orcon::mip
