#include "input/network_input.h"

#include <algorithm>
#include <numeric>

#include "input/model_input.h"
#include "text/words.h"

namespace orcon::input {
namespace {

int node_called(const std::string& name, const Value& value) {
  const std::vector<std::string>& names = value.definitions->nodes;
  if (const std::optional<int> node = find_name(names, name)) return *node;
  value.fail("names " + in_quotes(name) + ", which is no node",
             names.empty() ? "Add a 'subsection Node NAME'." : suggest(name, names));
}

std::vector<int> listed_nodes(const Value& list) {
  std::vector<int> nodes;
  for (const std::string& name : split(list.required().value, ',')) {
    const int node = node_called(name, list);
    if (std::count(nodes.begin(), nodes.end(), node) > 0)
      list.fail("holds " + in_quotes(name) + " twice", "Remove one.");
    nodes.push_back(node);
  }
  return nodes;
}

Lump read_lump(Parameters& parameters, const char* section, const Text& name, Part::Type type,
               Body& body) {
  return {read_part(parameters, section, {name, type}, body), name};
}

Lump read_node(Parameters& parameters, const Text& name, Body& body) {
  Lump node = read_lump(parameters, "Node", name, Part::Type::node, body);
  const Value start = parameters.get("Node", "Initial state", name.value);
  if (node.find("Heat capacity")->is_zero()) {
    parameters.note_unused(start, "on a massless node");
    body.varies = true;
  } else {
    check_temperature(start, node.find("Initial state"), body);
  }
  return node;
}

Lump read_link(Parameters& parameters, const Text& name, Body& body) {
  Lump link = read_lump(parameters, "Link", name, Part::Type::link, body);
  const Value from = parameters.get("Link", "From", name.value);
  const Value to = parameters.get("Link", "To", name.value);
  if (from.definitions->has(from.value) || parse_number(from.value))
    from.fail("must be a node", "A given temperature goes under 'To'.");
  link.nodes = {node_called(from.required().value, from)};
  require_plain_end(to, *link.find("To"), body.network);
  if (body.network.node_of(link.find("To")) == link.nodes[0])
    to.fail("is the node that the link is from", "Name another node, or a given temperature.");
  check_temperature(to, link.find("To"), body);
  return link;
}

Lump read_stream(Parameters& parameters, const Text& name, Body& body) {
  Lump stream = read_lump(parameters, "Stream", name, Part::Type::stream, body);
  const Value through = parameters.get("Stream", "Through", name.value);
  stream.nodes = listed_nodes(through);
  const Field* inlet = stream.find("Inlet temperature");
  if (body.network.node_of(inlet) == stream.nodes[0])
    through.fail("begins with the node that is the inlet",
                 "List the nodes after it. A loop ends with that node.");
  check_temperature(parameters.get("Stream", "Inlet temperature", name.value), inlet, body);
  body.varies = true;
  return stream;
}

}  // namespace

std::vector<int> nodes_in(const Value& region, const Body& body) {
  const std::vector<std::string>& names = region.definitions->nodes;
  if (!body.has_mesh() && folded(region.value) == "all") {
    std::vector<int> all(names.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  const std::vector<std::string> typed = split(region.value, ',');
  const auto is_node = [&](const std::string& name) {
    return !body.has_mesh() || find_name(names, name);
  };
  return std::any_of(typed.begin(), typed.end(), is_node) ? listed_nodes(region)
                                                          : std::vector<int>();
}

void require_mesh_for(const Value& place, const Body& body) {
  if (!body.has_mesh() && !place.empty())
    place.fail("needs a mesh", "Set Mesh/File, or name a node as the Region.");
}

void require_plain_end(const Value& value, const Field& end, const Network& network) {
  if (network.node_of(&end) < 0 && network.names_a_node(end.formula()))
    value.fail("names a node within a formula, so that node would not get the heat",
               "Give the node's name alone, or a formula without nodes.");
}

void read_network(Parameters& parameters, Scenario& scenario) {
  Body& body = scenario.body;
  Network& network = body.network;
  const std::vector<Text> names = parameters.labels("Node");
  for (int node = 0; node < length(names); ++node) {
    network.nodes[node] = read_node(parameters, names[node], body);
    Sensor& sensor = scenario.sensors.emplace_back();
    sensor.name = sensor.where = names[node];
    sensor.nodes = {node};
  }
  for (const Text& name : parameters.labels("Link"))
    network.links.push_back(read_link(parameters, name, body));
  for (const Text& name : parameters.labels("Stream"))
    network.streams.push_back(read_stream(parameters, name, body));
  if (const std::vector<int> loose = loose_nodes(network, body.boundaries, true); !loose.empty()) {
    const Text& name = names[loose[0]];
    throw InputError(name.place,
                     "the node " + in_quotes(name.value) +
                         " is massless and tied to nothing that has a temperature",
                     "Give it a Heat capacity, or a Link, a Stream or a Boundary that leads to a "
                     "mass or a given temperature.");
  }
}

}  // namespace orcon::input
