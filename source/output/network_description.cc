#include "output/network_description.h"

#include <fmt/format.h>

#include <set>

#include "output/flow_diagram.h"
#include "output/temperature_description.h"

namespace orcon::output {
namespace {

/// More would be too small to read on a page, or more than a terminal shows at once.
constexpr int most_shown = 40;

std::set<int> nodes_at_mesh(const Body& body) {
  std::set<int> nodes;
  for (const Part& boundary : body.boundaries)
    nodes.insert(body.network.node_of(boundary.find("Temperature")));
  nodes.erase(-1);
  return nodes;
}

/// The name of a table, a constant or a control, or else a number, or else only its kind.
std::string name_of(const Field& given, const Scenario& scenario) {
  const Expression& formula = given.formula();
  if (formula.table) return formula.table->name;
  if (formula.symbol && !formula.symbol->name.empty()) return formula.symbol->name;
  if (given.is_constant()) return figure(formula.number);
  const int control = formula.variable - variable::first_named;
  const bool is_control = formula.kind == Expression::Kind::variable && control >= 0 &&
                          control < length(scenario.controls);
  return is_control ? scenario.controls[control].name : "given";
}

void add_inputs(const Scenario& scenario, const Simulation& simulation, FlowDiagram& diagram) {
  for (int k = 0; k < length(scenario.controls); ++k) {
    const Control& control = scenario.controls[k];
    if (control.nodes.empty()) continue;
    const int box = diagram.add({control.name, "control", true});
    for (const int node : control.nodes)
      diagram.arrows.push_back(
          {box, node, "", energy_text(simulation.heat_by_control[k] / length(control.nodes))});
  }
  const Network& network = scenario.body.network;
  for (int node = 0; node < length(network.nodes); ++node) {
    if (!network.nodes[node].find("Source")->is_zero())
      diagram.arrows.push_back({diagram.add({"source", "", true}), node, "",
                                energy_text(simulation.network->sources[node])});
  }
}

FlowDiagram diagram_of(const Scenario& scenario, const Simulation& simulation) {
  const Network& network = scenario.body.network;
  const NetworkHeat& heat = *simulation.network;
  FlowDiagram diagram;
  for (int node = 0; node < length(network.nodes); ++node) {
    const auto readings = simulation.history.readings.row(scenario.first_node_sensor() + node);
    (void)diagram.add({network.nodes[node].name.value,
                       fmt::format("{:.4g} to {:.4g}", readings.minCoeff(), readings.maxCoeff())});
  }
  add_inputs(scenario, simulation, diagram);
  const auto add_heat = [&](int from, int to, const std::string& name, double joules) {
    if (joules < 0) std::swap(from, to);
    diagram.arrows.push_back({from, to, name, energy_text(std::abs(joules))});
  };
  const std::vector<Passage> passages = network.passages();
  for (int k = 0; k < length(passages); ++k) {
    const auto& [part, conductance, node, other, given] = passages[k];
    const int end = given != nullptr ? diagram.add({name_of(*given, scenario), "", true}) : other;
    if (part->type == Part::Type::link) {
      add_heat(end, node, part->name.value, heat.passages[k]);
    } else {
      diagram.arrows.push_back({end, node, part->name.value,
                                (heat.passages[k] > 0 ? "+" : "") + energy_text(heat.passages[k]),
                                true});
    }
  }
  if (const std::set<int> nodes = nodes_at_mesh(scenario.body); !nodes.empty()) {
    const int mesh = diagram.add({"meshed body", ""});
    for (const int node : nodes) add_heat(node, mesh, "", heat.to_mesh[node]);
  }
  return diagram;
}

}  // namespace

void describe_network(const Scenario& scenario, const NetworkHeat& heat, Description& description) {
  const Network& network = scenario.body.network;
  Json::object_t links;
  Json::object_t streams;
  Json::object_t to_mesh;
  WordTable table{{"Heat through", "From", "To", "Energy"}};
  const auto name_at = [&](int node) { return network.nodes[node].name.value; };
  const std::vector<Passage> passages = network.passages();
  for (int k = 0; k < length(network.links); ++k) {
    const auto& [part, conductance, node, other, given] = passages[k];
    links.emplace_back(part->name.value, 0 - heat.passages[k]);
    table.push_back({"link " + part->name.value, name_at(node),
                     given != nullptr ? name_of(*given, scenario) : name_at(other),
                     energy_text(-heat.passages[k])});
  }
  int first = length(network.links);
  for (const Lump& stream : network.streams) {
    const double taken = 0 - heat.passages.segment(first, length(stream.nodes)).sum();
    first += length(stream.nodes);
    streams.emplace_back(stream.name.value, taken);
    table.push_back({"stream " + stream.name.value, "its nodes", "its outlet", energy_text(taken)});
  }
  for (const int node : nodes_at_mesh(scenario.body)) {
    to_mesh.emplace_back(name_at(node), heat.to_mesh[node]);
    table.push_back({"boundaries", name_at(node), "the mesh", energy_text(heat.to_mesh[node])});
  }
  description.fields["network"] = {{"links", links}, {"streams", streams}, {"to_mesh", to_mesh}};
  if (table.size() > 1 && length(table) <= most_shown) description.tables.push_back(table);
}

std::string network_section(const Scenario& scenario, const Simulation& simulation) {
  const std::string heading = "<h2>Network</h2>\n";
  if (length(scenario.body.network.nodes) > most_shown)
    return heading + "<p>It is too large to draw. summary.json has the heat of each link.</p>\n";
  return heading + flow_svg("Heat over the whole horizon", diagram_of(scenario, simulation)) +
         "<p>Each node shows the range of its temperature." +
         (scenario.body.network.streams.empty()
              ? ""
              : " A stream's arrows follow its flow, and show what it gives to the next node.") +
         "</p>\n";
}

}  // namespace orcon::output
