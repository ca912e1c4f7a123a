#include "ampl/nl_derivatives.h"

#include <algorithm>
#include <utility>

namespace orcon::ampl {
namespace {

/// A case that is not chosen counts for nothing, even where its derivatives are not defined.
double chained(double outer, double inner) { return outer == 0 ? 0 : outer * inner; }

/// Which of a node's second derivatives are not zero everywhere.
std::array<bool, 3> bends_of(const NlGraph& graph, const NlGraph::Node& node) {
  const bool first = graph.nodes[graph.operands[node.first]].degree > 0;
  const bool second = node.count > 1 && graph.nodes[graph.operands[node.first + 1]].degree > 0;
  if (node.code == NlOperator::times) return {false, first && second, false};
  if (node.code == NlOperator::divide) return {false, first && second, second};
  const bool is_curved = node.code == NlOperator::power ||
                         (node.code >= NlOperator::tanh && node.code <= NlOperator::acos);
  return {is_curved && first, is_curved && first && second, is_curved && second};
}

}  // namespace

NlDerivatives::NlDerivatives(NlGraph graph, int variables, std::vector<int> functions)
    : graph_(std::move(graph)),
      variables_(variables),
      functions_(std::move(functions)),
      kept_(graph_.nodes.size(), -1),
      values_(graph_.nodes.size()),
      slopes_(graph_.operands.size()),
      bends_(graph_.nodes.size()) {
  for (int node = 0; node < length(values_); ++node) values_[node] = graph_.nodes[node].number;
  find_products();
  std::fill_n(kept_.begin(), variables, 0);
  for (const std::vector<int>* nodes : {&functions_, &graph_.shared}) {
    for (const int node : *nodes) kept_[node] = 0;
  }
  for (const Product& product : products_) kept_[product.left] = 0;
  for (int& number : kept_) {
    if (number == 0) number = length(gradients_);
    if (number >= 0) gradients_.emplace_back();
  }
  find_gradient_patterns();
  find_hessian_pattern();
}

void NlDerivatives::find_products() {
  // A node that no function has, as in a second objective, would only widen the pattern.
  std::vector<bool> is_used(graph_.nodes.size(), false);
  for (const int node : functions_) is_used[node] = true;
  for (int index = length(graph_.nodes) - 1; index >= variables_; --index) {
    const NlGraph::Node& node = graph_.nodes[index];
    if (!is_used[index] || node.count == 0) continue;
    for (int k = 0; k < node.count; ++k) is_used[graph_.operands[node.first + k]] = true;
    const std::array<bool, 3> bends = bends_of(graph_, node);
    for (const int left : {0, 1}) {
      for (const int right : {0, 1}) {
        if (bends.at(left + right))
          products_.push_back({index, left + right, graph_.operands[node.first + left],
                               graph_.operands[node.first + right]});
      }
    }
  }
}

void NlDerivatives::find_gradient_patterns() {
  std::vector<int> seen_by(variables_, -1);
  for (int index = 0; index < length(kept_); ++index) {
    if (kept_[index] < 0) continue;
    Gradient& own = gradients_[kept_[index]];
    for (std::vector<int> open{index}; !open.empty();) {
      const NlGraph::Node& node = graph_.nodes[open.back()];
      open.pop_back();
      for (int place = node.first; place < node.first + node.count; ++place) {
        const int operand = graph_.operands[place];
        if (kept_[operand] < 0) {
          open.push_back(operand);
          continue;
        }
        own.sources.push_back(place);
        for (const int variable : gradient_of(operand).variables) {
          if (std::exchange(seen_by[variable], index) != index) own.variables.push_back(variable);
        }
      }
    }
    if (index < variables_) own.variables = {index};
    std::sort(own.variables.begin(), own.variables.end());
    own.slopes.assign(own.variables.size(), 1);
  }
}

void NlDerivatives::find_hessian_pattern() {
  products_by_row_.resize(variables_);
  for (int k = 0; k < length(products_); ++k) {
    const std::vector<int>& rows = gradient_of(products_[k].left).variables;
    for (int place = 0; place < length(rows); ++place)
      products_by_row_[rows[place]].emplace_back(k, place);
  }
  std::vector<int> seen_by(variables_, -1);
  for (int row = 0; row < variables_; ++row) {
    std::vector<int> columns;
    for (const auto& [product, place] : products_by_row_[row]) {
      for (const int column : gradient_of(products_[product].right).variables) {
        if (column > row) break;
        if (std::exchange(seen_by[column], row) != row) columns.push_back(column);
      }
    }
    std::sort(columns.begin(), columns.end());
    for (const int column : columns) hessian_pattern_.push_back({row, column});
  }
}

void NlDerivatives::move_to(const Vector& x) {
  if (point_.size() == x.size() && point_ == x) return;
  point_ = x;
  has_gradients_ = false;
  std::copy(x.begin(), x.end(), values_.begin());
  std::vector<double> operands;
  for (int index = variables_; index < length(values_); ++index) {
    const NlGraph::Node& node = graph_.nodes[index];
    if (node.count == 0) continue;
    operands.resize(node.count);
    for (int k = 0; k < node.count; ++k) operands[k] = values_[graph_.operands[node.first + k]];
    values_[index] =
        evaluate(node.code, operands.data(), node.count, &slopes_[node.first], bends_[index]);
  }
}

void NlDerivatives::differentiate() {
  if (std::exchange(has_gradients_, true)) return;
  // The derivative of the nearest kept node above, by each node and through each place.
  std::vector<double> by_node(graph_.nodes.size(), 0);
  std::vector<double> by_place(graph_.operands.size());
  for (int index = length(values_) - 1; index >= variables_; --index) {
    const NlGraph::Node& node = graph_.nodes[index];
    for (int place = node.first; place < node.first + node.count; ++place)
      by_node[graph_.operands[place]] = by_place[place] =
          chained(kept_[index] < 0 ? by_node[index] : 1, slopes_[place]);
  }
  std::vector<double> sums(variables_, 0);
  for (auto own = gradients_.begin() + variables_; own != gradients_.end(); ++own) {
    for (const int place : own->sources) {
      const Gradient& source = gradient_of(graph_.operands[place]);
      for (int k = 0; k < length(source.variables); ++k)
        sums[source.variables[k]] += chained(by_place[place], source.slopes[k]);
    }
    for (int k = 0; k < length(own->variables); ++k)
      own->slopes[k] = std::exchange(sums[own->variables[k]], 0);
  }
}

const std::vector<double>& NlDerivatives::gradient(int function) {
  differentiate();
  return gradient_of(functions_[function]).slopes;
}

Vector NlDerivatives::hessian(const Vector& weights) {
  differentiate();
  std::vector<double> adjoints(graph_.nodes.size(), 0);
  for (int k = 0; k < length(functions_); ++k) adjoints[functions_[k]] += weights[k];
  for (int index = length(values_) - 1; index >= variables_; --index) {
    const NlGraph::Node& node = graph_.nodes[index];
    for (int place = node.first; place < node.first + node.count; ++place)
      adjoints[graph_.operands[place]] += chained(adjoints[index], slopes_[place]);
  }
  Vector entries(length(hessian_pattern_));
  std::vector<double> sums(variables_, 0);
  for (int row = 0, entry = 0; row < variables_; ++row) {
    for (const auto& [number, place] : products_by_row_[row]) {
      const Product& product = products_[number];
      const double factor =
          chained(chained(adjoints[product.node], bends_[product.node].at(product.bend)),
                  gradient_of(product.left).slopes[place]);
      const Gradient& right = gradient_of(product.right);
      for (int k = 0; factor != 0 && k < length(right.variables) && right.variables[k] <= row; ++k)
        sums[right.variables[k]] += factor * right.slopes[k];
    }
    for (; entry < length(entries) && hessian_pattern_[entry].row == row; ++entry)
      entries[entry] = std::exchange(sums[hessian_pattern_[entry].column], 0);
  }
  return entries;
}

}  // namespace orcon::ampl
