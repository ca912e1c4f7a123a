#include "ampl/nl_formulas.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/algebra.h"
#include "text/limits.h"

namespace orcon::ampl {
namespace {

/// For an operator whose operands are counted in the file.
constexpr int counted_in_file = -1;

struct Signature {
  int operands = 1;
  /// Of one whose derivatives jump, or that is refused.
  const char* name = nullptr;
};

/// By their codes. One that orcon cannot solve has no operands.
const std::map<int, Signature>& nl_signatures() {
  static const std::map<int, Signature> table = [] {
    std::map<int, Signature> all{{0, {2}},
                                 {1, {2}},
                                 {2, {2}},
                                 {3, {2}},
                                 {5, {2}},
                                 {6, {2, "less"}},
                                 {11, {counted_in_file, "min"}},
                                 {12, {counted_in_file, "max"}},
                                 {15, {1, "abs"}},
                                 {16, {1}},
                                 {34, {1, "if"}},
                                 {35, {3, "if"}},
                                 {48, {2}},
                                 {54, {counted_in_file}}};
    // From tanh to acos.
    for (int code = 37; code <= 53; ++code) all.insert({code, {1}});
    for (const int test : {20, 21, 22, 23, 24, 28, 29, 30}) all.insert({test, {2, "if"}});
    const std::map<int, const char*> refused{{4, "mod"},
                                             {13, "floor"},
                                             {14, "ceil"},
                                             {55, "div"},
                                             {56, "precision"},
                                             {57, "round"},
                                             {58, "trunc"},
                                             {59, "count"},
                                             {60, "numberof"},
                                             {61, "numberof"},
                                             {62, "atleast"},
                                             {63, "atmost"},
                                             {65, "if with strings"},
                                             {66, "exactly"},
                                             {67, "!atleast"},
                                             {68, "!atmost"},
                                             {69, "!exactly"},
                                             {70, "forall"},
                                             {71, "exists"},
                                             {72, "==>"},
                                             {73, "<==>"},
                                             {74, "alldiff"},
                                             {75, "!alldiff"}};
    for (const auto& [code, name] : refused) all.insert({code, {0, name}});
    return all;
  }();
  return table;
}

}  // namespace

NlFormulas::NlFormulas(NlRecords& records, const NlHeader& header)
    : records_(records),
      header_(header),
      defined_(header.defined_variables),
      is_used_(header.variables + header.defined_variables, false) {
  graph.nodes.assign(header.variables, {NlOperator::sum, 0, 0, 0, 1});
}

NlFormula NlFormulas::read() { return finish(term(0)); }

void NlFormulas::define_variable() {
  const int index = records_.index(length(is_used_), "a defined variable") - header_.variables;
  if (index < 0 || defined_[index]) records_.fail("this variable exists already");
  const int linear_terms = records_.count(records_.size(), "the count of terms");
  records_.count(1L * header_.constraints + header_.objectives, "the place of its use");
  std::vector<int> terms;
  for (int k = 0; k < linear_terms; ++k) {
    records_.next();
    const int own = variable(records_.index(length(is_used_), "a variable"));
    terms.push_back(graph.add(NlOperator::times, {graph.add_number(records_.real()), own}));
  }
  terms.push_back(term(0));
  NlFormula formula = finish(graph.add(NlOperator::sum, terms));
  graph.shared.push_back(formula.node);
  dependences_ += length(formula.variables);
  if (dependences_ > limits::nl_dependences)
    records_.refuse("the defined variables depend on too many variables",
                    "State them as variables with equations.");
  defined_[index] = std::move(formula);
}

bool NlFormulas::all_are_defined() const {
  return std::all_of(defined_.begin(), defined_.end(),
                     [](const auto& own) { return own.has_value(); });
}

NlFormula NlFormulas::finish(int node) {
  NlFormula formula{node, {}};
  for (const int index : used_) {
    is_used_[index] = false;
    if (index < header_.variables) formula.variables.push_back(index);
  }
  used_.clear();
  return formula;
}

int NlFormulas::term(int depth) {
  if (depth > limits::nl_nesting)
    records_.refuse(fmt::format("a formula is nested more than {} deep", limits::nl_nesting),
                    "Write long sums with 'sum', or split the formula.");
  switch (const char key = records_.next_key()) {
    case 'n':
      return graph.add_number(records_.real());
    case 's':
    case 'l':
      return graph.add_number(static_cast<double>(records_.whole(key == 's' ? 2 : 4)));
    case 'v':
      return variable(records_.index(length(is_used_), "a variable"));
    case 'o':
      return operation(depth);
    default:
      records_.fail("a formula should go on here");
  }
}

int NlFormulas::variable(int index) {
  const auto use = [&](int own) {
    if (!is_used_[own]) used_.push_back(own);
    is_used_[own] = true;
  };
  if (index < header_.variables) {
    use(index);
    return index;
  }
  const std::optional<NlFormula>& definition = defined_[index - header_.variables];
  if (!definition) records_.fail("this variable is not yet defined");
  if (!is_used_[index])
    std::for_each(definition->variables.begin(), definition->variables.end(), use);
  use(index);
  return definition->node;
}

int NlFormulas::operation(int depth) {
  const auto code = static_cast<int>(records_.whole());
  if (code == static_cast<int>(NlOperator::piecewise)) return piecewise_linear(depth);
  const auto entry = nl_signatures().find(code);
  if (entry == nl_signatures().end()) records_.fail(fmt::format("there is no operator {}", code));
  auto [count, name] = entry->second;
  if (count == 0)
    records_.refuse(fmt::format("orcon cannot solve a problem with '{}' of a variable", name),
                    "State it with 'complements' or with integer variables.");
  if (count == counted_in_file) {
    records_.next();
    count = records_.count(records_.size(), "the count of operands");
    if (count == 0) records_.fail("the list is too short");
  }
  std::vector<int> operands;
  while (length(operands) < count) operands.push_back(term(depth + 1));
  const int node = graph.add(static_cast<NlOperator>(code), operands);
  if (name != nullptr && graph.nodes[node].degree > 0) kinked.insert(name);
  return node;
}

int NlFormulas::piecewise_linear(int depth) {
  records_.next();
  const int slopes = records_.count(records_.size(), "the count of slopes");
  if (slopes < 2) records_.fail("the list is too short");
  std::vector<int> operands;
  while (length(operands) < 2 * slopes - 1) {
    operands.push_back(term(depth + 1));
    if (graph.nodes[operands.back()].degree > 0)
      records_.fail("a slope or a breakpoint should be here");
  }
  operands.push_back(term(depth + 1));
  kinked.insert("<<...>>");
  return graph.add(NlOperator::piecewise, operands);
}

}  // namespace orcon::ampl
