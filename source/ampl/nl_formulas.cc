#include "ampl/nl_formulas.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/algebra.h"
#include "text/limits.h"

namespace orcon::ampl {
namespace {

constexpr int high_degree = 3;

struct NlOperator {
  enum class Kind { sum, product, quotient, power, smooth, kinked, refused };
  /// For one whose operands are counted in the file.
  static constexpr int listed = -1;

  Kind kind;
  int operands = 0;
  const char* name = "";
};

/// By their codes in D. M. Gay, "Writing .nl Files".
const std::map<int, NlOperator>& nl_operators() {
  using Kind = NlOperator::Kind;
  static const std::map<int, NlOperator> table = [] {
    constexpr int listed = NlOperator::listed;
    std::map<int, NlOperator> all{{0, {Kind::sum, 2}},
                                  {1, {Kind::sum, 2}},
                                  {2, {Kind::product, 2}},
                                  {3, {Kind::quotient, 2}},
                                  {5, {Kind::power, 2}},
                                  {6, {Kind::kinked, 2, "less"}},
                                  {11, {Kind::kinked, listed, "min"}},
                                  {12, {Kind::kinked, listed, "max"}},
                                  {15, {Kind::kinked, 1, "abs"}},
                                  {16, {Kind::sum, 1}},
                                  {34, {Kind::kinked, 1, "if"}},
                                  {35, {Kind::kinked, 3, "if"}},
                                  {48, {Kind::smooth, 2}},
                                  {54, {Kind::sum, listed}}};
    // From tanh to acos.
    for (int code = 37; code <= 53; ++code) all.insert({code, {Kind::smooth, 1}});
    for (const int test : {20, 21, 22, 23, 24, 28, 29, 30})
      all.insert({test, {Kind::kinked, 2, "if"}});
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
    for (const auto& [code, name] : refused) all.insert({code, {Kind::refused, 0, name}});
    return all;
  }();
  return table;
}

}  // namespace

NlFormulas::NlFormulas(NlRecords& records, const NlHeader& header)
    : records_(records),
      header_(header),
      defined_(header.defined_variables),
      is_used_(header.variables + header.defined_variables, false) {}

NlFormula NlFormulas::read() { return finish(term(0).degree); }

void NlFormulas::define_variable() {
  const int index = records_.index(length(is_used_), "a defined variable") - header_.variables;
  if (index < 0 || defined_[index]) records_.fail("this variable exists already");
  const int linear_terms = records_.count(records_.size(), "the count of terms");
  records_.count(1L * header_.constraints + header_.objectives, "the place of its use");
  int degree = 0;
  for (int k = 0; k < linear_terms; ++k) {
    records_.next();
    degree = std::max(degree, variable(records_.index(length(is_used_), "a variable")).degree);
    records_.real();
  }
  NlFormula formula = finish(std::max(degree, term(0).degree));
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

NlFormula NlFormulas::finish(int degree) {
  NlFormula formula{degree, {}};
  for (const int index : used_) {
    is_used_[index] = false;
    if (index < header_.variables) formula.variables.push_back(index);
  }
  used_.clear();
  return formula;
}

NlFormulas::Term NlFormulas::term(int depth) {
  if (depth > limits::nl_nesting)
    records_.refuse(fmt::format("a formula is nested more than {} deep", limits::nl_nesting),
                    "Write long sums with 'sum', or split the formula.");
  switch (const char key = records_.next_key()) {
    case 'n':
      return {0, records_.real()};
    case 's':
    case 'l':
      return {0, static_cast<double>(records_.whole(key == 's' ? 2 : 4))};
    case 'v':
      return variable(records_.index(length(is_used_), "a variable"));
    case 'o':
      return {operation(depth)};
    default:
      records_.fail("a formula should go on here");
  }
}

NlFormulas::Term NlFormulas::variable(int index) {
  const auto use = [&](int own) {
    if (!is_used_[own]) used_.push_back(own);
    is_used_[own] = true;
  };
  if (index < header_.variables) {
    use(index);
    return {1};
  }
  const std::optional<NlFormula>& definition = defined_[index - header_.variables];
  if (!definition) records_.fail("this variable is not yet defined");
  if (!is_used_[index])
    std::for_each(definition->variables.begin(), definition->variables.end(), use);
  use(index);
  return {definition->degree};
}

int NlFormulas::operation(int depth) {
  using Kind = NlOperator::Kind;
  constexpr int piecewise_code = 64;
  const auto code = static_cast<int>(records_.whole());
  if (code == piecewise_code) return piecewise_linear(depth);
  const auto entry = nl_operators().find(code);
  if (entry == nl_operators().end()) records_.fail(fmt::format("there is no operator {}", code));
  const NlOperator& own = entry->second;
  if (own.kind == Kind::refused)
    records_.refuse(fmt::format("orcon cannot solve a problem with '{}' of a variable", own.name),
                    "State it with 'complements' or with integer variables.");
  int operands = own.operands;
  if (operands == NlOperator::listed) {
    records_.next();
    operands = records_.count(records_.size(), "the count of operands");
    // The library takes no shorter sum.
    if (operands < (own.kind == Kind::sum ? 3 : 1)) records_.fail("the list is too short");
  }
  const Term first = term(depth + 1);
  Term last = first;
  int largest = first.degree;
  for (int k = 1; k < operands; ++k) {
    last = term(depth + 1);
    largest = std::max(largest, last.degree);
  }
  if (largest == 0 || own.kind == Kind::sum) return largest;
  if (own.kind == Kind::kinked) kinked.insert(own.name);
  if (own.kind == Kind::product) return std::min(first.degree + last.degree, high_degree);
  if (own.kind == Kind::quotient && last.degree == 0) return first.degree;
  if (own.kind == Kind::power && last.number == 1) return first.degree;
  if (own.kind == Kind::power && last.number == 2) return std::min(2 * first.degree, high_degree);
  return high_degree;
}

int NlFormulas::piecewise_linear(int depth) {
  records_.next();
  const int slopes = records_.count(records_.size(), "the count of slopes");
  if (slopes < 2) records_.fail("the list is too short");
  for (int k = 0; k < 2 * slopes - 1; ++k) {
    if (!term(depth + 1).number) records_.fail("a slope or a breakpoint should be here");
  }
  if (records_.next_key() != 'v') records_.fail("a variable should be here");
  variable(records_.index(length(is_used_), "a variable"));
  kinked.insert("<<...>>");
  return high_degree;
}

}  // namespace orcon::ampl
