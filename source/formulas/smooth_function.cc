#include "formulas/smooth_function.h"

#include <Sacado_Fad_DFad.hpp>
#include <algorithm>

#include "core/algebra.h"
#include "formulas/evaluation.h"

namespace orcon::formulas {
namespace {

using FirstOrder = Sacado::Fad::DFad<double>;
using SecondOrder = Sacado::Fad::DFad<FirstOrder>;

/// Numbers the variables in the order of their appearance.
void renumber(Expression& formula, std::map<int, int>& local, std::vector<int>& variables) {
  if (formula.kind == Expression::Kind::variable) {
    const auto [entry, is_new] = local.emplace(formula.variable, length(variables));
    if (is_new) variables.push_back(formula.variable);
    formula.variable = entry->second;
  }
  for (Expression& operand : formula.operands) renumber(operand, local, variables);
}

}  // namespace

SmoothFunction::SmoothFunction(const Expression& formula) {
  add(formula, 1);
  constant_ = without_noise(constant_, constant_error_);
  for (auto entry = coefficients_.begin(); entry != coefficients_.end();) {
    entry = entry->second == 0 ? coefficients_.erase(entry) : std::next(entry);
  }
}

void SmoothFunction::add(const Expression& formula, double factor) {
  using Kind = Expression::Kind;
  if (formula.kind == Kind::number) {
    constant_ += factor * formula.number;
    constant_error_ += rounding_in(factor * formula.number);
    return;
  }
  if (formula.kind == Kind::variable) {
    coefficients_[formula.variable] += factor;
    return;
  }
  if (formula.kind == Kind::sum || formula.kind == Kind::negation) {
    for (const Expression& operand : formula.operands) {
      add(operand, formula.kind == Kind::sum ? factor : -factor);
    }
    return;
  }
  if (formula.kind == Kind::power && formula.operands[1].kind == Kind::number) {
    if (formula.operands[1].number == 1) return add(formula.operands[0], factor);
    if (formula.operands[1].number == 0) return add(Expression::constant(1), factor);
  }
  if (formula.kind == Kind::product) {
    double scale = factor;
    std::vector<const Expression*> varying;
    for (const Expression& operand : formula.operands) {
      if (operand.kind == Kind::number) {
        scale *= operand.number;
      } else if (operand.kind == Kind::reciprocal && operand.operands[0].kind == Kind::number) {
        scale /= operand.operands[0].number;
      } else {
        varying.push_back(&operand);
      }
    }
    if (varying.size() == 1) return add(*varying[0], scale);
  }
  Term term{factor, formula, {}};
  std::map<int, int> local;
  renumber(term.formula, local, term.variables);
  terms_.push_back(std::move(term));
}

double SmoothFunction::value(const Vector& x) const {
  double sum = constant_;
  for (const auto& [variable, coefficient] : coefficients_) sum += coefficient * x[variable];
  for (const Term& term : terms_) {
    const Vector local = x(term.variables);
    sum += term.factor * term.formula(local.data());
  }
  return sum;
}

std::vector<int> SmoothFunction::gradient_pattern() const {
  std::vector<int> pattern;
  pattern.reserve(coefficients_.size());
  for (const auto& [variable, coefficient] : coefficients_) pattern.push_back(variable);
  for (const Term& term : terms_) {
    pattern.insert(pattern.end(), term.variables.begin(), term.variables.end());
  }
  return pattern;
}

void SmoothFunction::append_gradient(const Vector& x, std::vector<double>& entries) const {
  for (const auto& [variable, coefficient] : coefficients_) entries.push_back(coefficient);
  for (const Term& term : terms_) {
    const int count = length(term.variables);
    std::vector<FirstOrder> local;
    local.reserve(count);
    for (int i = 0; i < count; ++i) local.emplace_back(count, i, x[term.variables[i]]);
    const FirstOrder result = evaluation::evaluate(term.formula, local.data(),
                                                   [](const FirstOrder& a) { return a.val(); });
    for (int i = 0; i < count; ++i) entries.push_back(term.factor * result.dx(i));
  }
}

std::vector<Entry> SmoothFunction::hessian_pattern() const {
  std::vector<Entry> pattern;
  for (const Term& term : terms_) {
    for (int i = 0; i < length(term.variables); ++i) {
      for (int j = 0; j <= i; ++j) {
        const auto [column, row] = std::minmax(term.variables[i], term.variables[j]);
        pattern.push_back({row, column});
      }
    }
  }
  return pattern;
}

void SmoothFunction::append_hessian(const Vector& x, double weight,
                                    std::vector<double>& entries) const {
  for (const Term& term : terms_) {
    const int count = length(term.variables);
    if (weight == 0) {
      entries.resize(entries.size() + count * (count + 1L) / 2, 0);
      continue;
    }
    std::vector<SecondOrder> local;
    local.reserve(count);
    for (int i = 0; i < count; ++i) {
      local.emplace_back(count, i, FirstOrder(count, i, x[term.variables[i]]));
    }
    const SecondOrder result = evaluation::evaluate(
        term.formula, local.data(), [](const SecondOrder& a) { return a.val().val(); });
    for (int i = 0; i < count; ++i) {
      const FirstOrder row = result.dx(i);
      for (int j = 0; j <= i; ++j) entries.push_back(weight * term.factor * row.dx(j));
    }
  }
}

}  // namespace orcon::formulas
