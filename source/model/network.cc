#include "model/network.h"

#include <algorithm>

namespace orcon::model {
namespace {

bool conducts(const Field* coefficient, bool hopeful) {
  return coefficient != nullptr && !coefficient->is_zero() && (hopeful || !coefficient->varies());
}

}  // namespace

int Network::node_of(const Field* temperature) const {
  if (temperature == nullptr || temperature->formula().kind != Expression::Kind::variable)
    return -1;
  const int node = temperature->formula().variable - first_variable;
  return node >= 0 && node < length(nodes) ? node : -1;
}

bool Network::names_a_node(const Expression& formula) const {
  const std::vector<int> used = formula.variables();
  return std::any_of(used.begin(), used.end(), [&](int index) {
    return index >= first_variable && index < first_variable + length(nodes);
  });
}

std::vector<Passage> Network::passages() const {
  std::vector<Passage> all;
  const auto add = [&](const Lump& part, const char* conductance, const char* end) {
    const Field* given = part.find(end);
    int other = node_of(given);
    for (const int node : part.nodes) {
      all.push_back({&part, part.find(conductance), node, other, other < 0 ? given : nullptr});
      other = node;
    }
  };
  for (const Lump& link : links) add(link, "Conductance", "To");
  for (const Lump& stream : streams) add(stream, "Capacity rate", "Inlet temperature");
  return all;
}

Expression Network::gain_in(const Passage& passage) const {
  const Expression other = passage.given != nullptr
                               ? passage.given->formula()
                               : Expression::unknown(first_variable + passage.other);
  return passage.conductance->formula() *
         (other - Expression::unknown(first_variable + passage.node));
}

void Ties::add(const Network& network, int first, bool hopeful) {
  for (const Passage& passage : network.passages()) {
    if (!conducts(passage.conductance, hopeful)) continue;
    if (passage.other < 0) marks[first + passage.node] = 1;
    if (passage.other >= 0) add(first + passage.other, first + passage.node);
    if (passage.is_mutual()) add(first + passage.node, first + passage.other);
  }
  for (int node = 0; node < length(network.nodes) && hopeful; ++node) {
    const Expression& source = network.nodes[node].find("Source")->formula();
    if (source.uses(variable::temperature) || source.uses(network.first_variable + node))
      marks[first + node] = 1;
  }
}

void Ties::spread() {
  const RowMatrix followers = row_matrix(length(marks), length(marks), pairs_);
  std::vector<int> open;
  for (int k = 0; k < length(marks); ++k) {
    if (marks[k] > 0) open.push_back(k);
  }
  while (!open.empty()) {
    const int leader = open.back();
    open.pop_back();
    for (RowMatrix::InnerIterator follower(followers, leader); follower; ++follower) {
      if (std::exchange(marks[follower.index()], 1) == 0) open.push_back(follower.index());
    }
  }
}

std::vector<int> loose_nodes(const Network& network, const std::vector<Part>& boundaries,
                             bool hopeful) {
  Ties ties(length(network.nodes));
  ties.add(network, 0, hopeful);
  for (int node = 0; node < length(network.nodes); ++node) {
    if (!network.is_massless(node)) ties.marks[node] = 1;
  }
  for (const Part& boundary : boundaries) {
    const int node = network.node_of(boundary.find("Temperature"));
    if (node >= 0 && (conducts(boundary.find("Transfer coefficient"), hopeful) ||
                      conducts(boundary.find("Emissivity"), hopeful)))
      ties.marks[node] = 1;
  }
  ties.spread();
  std::vector<int> loose;
  for (int node = 0; node < length(network.nodes); ++node) {
    if (ties.marks[node] == 0) loose.push_back(node);
  }
  return loose;
}

}  // namespace orcon::model
