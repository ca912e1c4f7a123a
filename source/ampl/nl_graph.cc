#include "ampl/nl_graph.h"

#include <algorithm>

#include "core/algebra.h"

namespace orcon::ampl {
namespace {

constexpr int high_degree = 3;

int degree_of(NlOperator code, const NlGraph::Node& first, const NlGraph::Node& last, int largest) {
  const bool has_number_last = last.degree == 0;
  if (code == NlOperator::plus || code == NlOperator::minus || code == NlOperator::negate ||
      code == NlOperator::sum)
    return largest;
  if (code == NlOperator::times) return std::min(first.degree + last.degree, high_degree);
  if (code == NlOperator::divide && has_number_last) return first.degree;
  if (code == NlOperator::power && has_number_last && (last.number == 1 || last.number == 2))
    return std::min(static_cast<int>(last.number) * first.degree, high_degree);
  return high_degree;
}

}  // namespace

int NlGraph::add_number(double number) {
  nodes.push_back({NlOperator::sum, 0, 0, number, 0});
  return length(nodes) - 1;
}

int NlGraph::add(NlOperator code, const std::vector<int>& own) {
  int largest = 0;
  for (const int operand : own) largest = std::max(largest, nodes[operand].degree);
  if (largest == 0) {
    std::vector<double> values;
    values.reserve(own.size());
    for (const int operand : own) values.push_back(nodes[operand].number);
    std::vector<double> slopes(own.size());
    Bends bends{};
    return add_number(evaluate(code, values.data(), length(own), slopes.data(), bends));
  }
  nodes.push_back({code, length(operands), length(own), 0,
                   degree_of(code, nodes[own[0]], nodes[own.back()], largest)});
  operands.insert(operands.end(), own.begin(), own.end());
  return length(nodes) - 1;
}

}  // namespace orcon::ampl
