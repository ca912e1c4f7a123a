#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "ampl/nl_graph.h"
#include "core/algebra.h"

namespace orcon::ampl {

/// What an .nl file states.
struct NlContent {
  NlGraph graph;
  /// The nodes of the constraints, and then of the first objective, with their linear parts.
  std::vector<int> functions;
  int objective_count = 0;
  bool maximizes = false;
  Bounds variables;
  Bounds rows;
  /// Empty if the file has none.
  Vector start;
  /// For each row, the variable whose bounds it complements, or -1. The row must then be at its
  /// lower limit, or below 0 if it has none, unless that variable is at its lower bound.
  std::vector<int> complemented;
  /// The variables that take whole values. The binary ones are among them.
  std::vector<int> integers;
  std::vector<int> binaries;
  /// The operators whose derivatives jump.
  std::set<std::string> kinked;

  /// As in NlGraph.
  [[nodiscard]] int objective_degree() const { return graph.nodes[functions.back()].degree; }
  [[nodiscard]] int constraint_degree() const;
};

/// Throws an InputError for a file that is cut off or garbled, or that asks for what orcon cannot
/// do.
[[nodiscard]] NlContent read_nl(std::string_view bytes, const std::string& file);

}  // namespace orcon::ampl
