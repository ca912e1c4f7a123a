// A node stores heat, and gains that of its source.
#include "model/terms/term.h"

namespace orcon::model {
namespace {

/// A massless node keeps its temperature while valves cut it off, as a very small mass would.
double least_capacity(const Network& network) {
  constexpr double negligible_share = 1e-9;
  double least = infinity;
  for (const Lump& node : network.nodes) {
    const Field& capacity = *node.find("Heat capacity");
    if (capacity.is_constant() && !capacity.is_zero()) least = std::min(least, capacity({}));
  }
  return negligible_share * (least < infinity ? least : 1);
}

void add_nodes(const Network& network, NodeRows& rows) {
  for (int node = 0; node < length(network.nodes); ++node) {
    const Lump& own = network.nodes[node];
    const Field& capacity = *own.find("Heat capacity");
    const Field& source = *own.find("Source");
    rows.set_start(node, (*own.find("Initial state"))({}));
    if (capacity.varies()) {
      rows.add_varying({VaryingTerm::Kind::storage, capacity.formula(), {capacity}}, {{node, 1}});
    } else {
      rows.add_storage(node, capacity({}));
    }
    if (source.depends_on_state()) {
      rows.add_varying(
          {VaryingTerm::Kind::flow, source.formula(), {source}, VaryingTerm::Account::source},
          {{node, 1}});
    } else {
      rows.add_data(DataTerm::Kind::inflow, source, node, 1);
    }
  }
  const double capacity = least_capacity(network);
  for (const int node : loose_nodes(network, rows.scenario().body.boundaries, false))
    rows.add_storage(node, capacity);
}

}  // namespace

Term nodes() {
  const std::vector in_nodes{Part::Type::node};
  return {{{"Heat capacity", in_nodes, "",
            "Of a well-mixed mass, in J/K: a number, which may be 0, or a positive formula in "
            "`temperature`. Required. NAME is a sensor, and a `Region` for controls and sensors.",
            Field::Range::non_negative, "", "", dependence::of_node_properties},
           {"Initial state", in_nodes, "0", "Its temperature at t = 0, in K.", Field::Range::any,
            "", "", dependence::of_numbers},
           {"Source",
            in_nodes,
            "0",
            "A formula in t, `temperature`, the controls, the nodes and mean or point sensors, in "
            "W.",
            {},
            "",
            "",
            dependence::of_node_sources}},
          nullptr,
          add_nodes};
}

}  // namespace orcon::model
