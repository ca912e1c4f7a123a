#pragma once

#include <vector>

#include "ampl/nl_graph.h"
#include "core/algebra.h"

namespace orcon::ampl {

/// The values of a graph and its exact sparse derivatives.
///
/// The gradient is kept for the functions, the defined variables and the operands of curved nodes.
/// The Hessian is the sum, over those nodes, of their adjoints and second derivatives times outer
/// products of their operands' gradients.
class NlDerivatives {
 public:
  /// `functions` are nodes.
  NlDerivatives(NlGraph graph, int variables, std::vector<int> functions);

  /// The other calls are for the last point that this has seen.
  void move_to(const Vector& x);
  [[nodiscard]] double value(int function) const { return values_[functions_[function]]; }

  /// The ascending variables that a function depends on, and its derivative by each.
  [[nodiscard]] const std::vector<int>& variables(int function) const {
    return gradient_of(functions_[function]).variables;
  }
  [[nodiscard]] const std::vector<double>& gradient(int function);

  /// The lower triangle, by rows.
  [[nodiscard]] const std::vector<Entry>& hessian_pattern() const { return hessian_pattern_; }
  /// Of the sum of the functions with these weights.
  [[nodiscard]] Vector hessian(const Vector& weights);

 private:
  struct Gradient {
    std::vector<int> variables;
    std::vector<double> slopes;
    /// The places in the graph's operands through which it is made of other kept gradients.
    std::vector<int> sources;
  };
  /// One second derivative of a node.
  struct Product {
    int node = 0;
    int bend = 0;
    int left = 0;
    int right = 0;
  };

  [[nodiscard]] const Gradient& gradient_of(int node) const { return gradients_[kept_[node]]; }
  void find_products();
  void find_gradient_patterns();
  void find_hessian_pattern();
  void differentiate();

  NlGraph graph_;
  int variables_;
  std::vector<int> functions_;
  /// For each node, the number of its gradient or -1. They ascend.
  std::vector<int> kept_;
  std::vector<Gradient> gradients_;
  std::vector<Product> products_;
  /// For each variable, the products whose left gradient has it, and its place there.
  std::vector<std::vector<std::pair<int, int>>> products_by_row_;
  std::vector<Entry> hessian_pattern_;

  Vector point_;
  std::vector<double> values_;
  /// Of each node by each of its operands.
  std::vector<double> slopes_;
  std::vector<Bends> bends_;
  bool has_gradients_ = false;
};

}  // namespace orcon::ampl
