#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "ampl/nl_graph.h"
#include "ampl/nl_header.h"

namespace orcon::ampl {

/// A formula of an .nl file, with the variables that it depends on.
struct NlFormula {
  /// In the graph.
  int node = 0;
  /// Also those that come in through defined variables.
  std::vector<int> variables;
};

/// Reads and checks the formulas of an .nl file. It refers to its arguments.
class NlFormulas {
 public:
  NlFormulas(NlRecords& records, const NlHeader& header);

  /// Reads the one that comes next.
  [[nodiscard]] NlFormula read();
  /// Reads a V segment after its key.
  void define_variable();
  [[nodiscard]] bool all_are_defined() const;

  /// The operators that were met whose derivatives jump.
  std::set<std::string> kinked;
  NlGraph graph;

 private:
  /// Each returns a node.
  int term(int depth);
  int variable(int index);
  int operation(int depth);
  int piecewise_linear(int depth);
  /// Ends the formula at hand.
  NlFormula finish(int node);

  NlRecords& records_;
  const NlHeader& header_;
  std::vector<std::optional<NlFormula>> defined_;
  /// Of the formula at hand, with the defined variables that it has.
  std::vector<int> used_;
  std::vector<bool> is_used_;
  /// Of all defined variables together.
  long dependences_ = 0;
};

}  // namespace orcon::ampl
