#pragma once

#include "mip/relays/relay.h"
#include "ocp/rules/grid_constraints.h"

namespace orcon::ocp {

/// The rules of a control that count beside its levels, in their order in `Stretch`es.
inline constexpr int rules_per_relay = 5;

/// Of each control with levels: its least on and off times, its most switches, and its most on and
/// off times. Those that were not given are empty.
[[nodiscard]] std::vector<Text> relay_rule_texts(const Scenario& scenario);

/// The controls with levels, with their rules in steps of the grid.
[[nodiscard]] std::vector<Relay> relays_of(const GridConstraints& constraints);

}  // namespace orcon::ocp
