#include "model/fem/heat_sinks.h"

#include <fmt/format.h>

#include "text/words.h"

namespace orcon::model {
namespace {

/// Of this rank's vertices and then of all nodes, with a mark wherever heat leaves the model.
Ties ties_in(const FiniteElementModel& model, const Network& network) {
  const StateLayout& layout = model.layout;
  const int first = layout.first_node();
  Ties ties(first + length(network.nodes));
  ties.marks.head(first) = (model.open_vertices().head(first).array() > 0).cast<double>();
  ties.add(network, first, true);
  const auto join = [&](int vertex, int node) {
    ties.add(vertex, first + node);
    ties.add(first + node, vertex);
  };
  for (const auto& entry : model.stiffness.vertex_entries()) {
    if (layout.owns(entry.col())) ties.add(entry.row(), layout.entry_of(entry.col()));
  }
  for (int node = 0; node < length(network.nodes); ++node) {
    for (SparseMatrix::InnerIterator entry(model.stiffness.to_nodes, node); entry; ++entry) {
      if (entry.value() != 0) join(entry.index(), node);
    }
  }
  for (const VaryingTerm& term : model.varying_terms) {
    if (term.is_at_nodes || !term.formula.uses(variable::temperature) || term.fields[0].is_zero())
      continue;
    for (const int vertex : term.vertices) {
      if (term.paying_node >= 0) join(vertex, term.paying_node);
      if (term.account != VaryingTerm::Account::internal) ties.marks[vertex] = 1;
    }
  }
  return ties;
}

/// Spreads the marks over all ranks.
void spread_everywhere(Ties& ties, const FiniteElementModel& model) {
  const int first = model.layout.first_node();
  const int nodes = length(ties.marks) - first;
  ties.spread();
  if (model.team.size() == 1) return;
  const std::shared_ptr<const SparseOperator> neighbours =
      model.stiffness.entries->with_entries([](int /*row*/, long /*column*/) { return 1; });
  for (double count = -1; std::exchange(count, model.team.sum(ties.marks.sum())) < count;) {
    ties.marks.head(first) = neighbours->times(ties.marks.head(first)).cwiseMin(1);
    ties.marks.tail(nodes) = model.team.max(ties.marks.tail(nodes));
    ties.spread();
  }
}

}  // namespace

void require_heat_sinks(const FiniteElementModel& model, const Scenario& scenario) {
  const Network& network = scenario.body.network;
  const int first = model.layout.first_node();
  Ties ties = ties_in(model, network);
  spread_everywhere(ties, model);
  const bool is_all = model.team.sum(ties.marks.head(first).sum()) == 0;
  model.team.together([&] {
    int row = 0;
    if (ties.marks.minCoeff(&row) > 0) return;
    const std::string subject =
        row >= first ? "the node " + in_quotes(network.nodes[row - first].name.value)
        : is_all
            ? "the body"
            : fmt::format("the part of the mesh at ({:g})", fmt::join(model.points[row], ", "));
    throw InputError(scenario.initial_state_place,
                     fmt::format("{} has no way to lose heat, so there is no {} state", subject,
                                 scenario.is_periodic() ? "one periodic" : "steady"),
                     fmt::format("Give it {}, or set 'Time/Initial state = given'.",
                                 row >= first ? "a Link to a given temperature"
                                              : "a fixed or a convective Boundary"));
  });
}

}  // namespace orcon::model
