#pragma once

#include <vector>

#include "ampl/nl_operators.h"

namespace orcon::ampl {

/// The formulas of an .nl file. The variables come first, and each node comes after its operands.
/// Only the variables and the defined variables are operands of several nodes.
struct NlGraph {
  struct Node {
    NlOperator code = NlOperator::sum;
    /// Its range in `operands`, which is empty for a variable and for a number.
    int first = 0;
    int count = 0;
    double number = 0;
    /// As a polynomial. 3 stands for anything above 2, and for anything else. Only a number has 0.
    int degree = 0;
  };

  [[nodiscard]] int add_number(double number);
  /// Numbers alone give a number.
  [[nodiscard]] int add(NlOperator code, const std::vector<int>& own);

  std::vector<Node> nodes;
  std::vector<int> operands;
  /// The nodes of the defined variables.
  std::vector<int> shared;
};

}  // namespace orcon::ampl
