#include "formulas/expansion.h"

#include <algorithm>

namespace orcon::formulas {
namespace {

void add_multiple(const ExactQuadratic& term, const Rational& factor, ExactQuadratic& sum) {
  if (factor == 0) return;
  sum.linear.constant += factor * term.linear.constant;
  for (const auto& [variable, slope] : term.linear.coefficients)
    sum.linear.coefficients[variable] += factor * slope;
  for (const auto& [place, weight] : term.products) sum.products[place] += factor * weight;
}

/// The degrees must add up to at most 2.
ExactQuadratic multiplied(const ExactQuadratic& a, const ExactQuadratic& b) {
  ExactQuadratic product;
  add_multiple(a, b.linear.constant, product);
  add_multiple(b, a.linear.constant, product);
  product.linear.constant /= 2;
  for (const auto& [first, left] : a.linear.coefficients) {
    for (const auto& [second, right] : b.linear.coefficients)
      product.products[std::minmax(first, second)] += left * right;
  }
  return product;
}

std::optional<ExactQuadratic> expand_power(const Expression& formula, NumberReader& read) {
  const Expression& exponent = formula.operands[1];
  if (exponent.kind != Expression::Kind::number) return std::nullopt;
  if (exponent.number == 0) return expand(Expression::constant(1), read);
  std::optional<ExactQuadratic> base = expand(formula.operands[0], read);
  if (!base || exponent.number == 1) return base;
  return exponent.number == 2 ? std::optional(multiplied(*base, *base)) : std::nullopt;
}

std::optional<ExactQuadratic> expand_operation(const Expression& formula, NumberReader& read) {
  using Kind = Expression::Kind;
  ExactQuadratic result;
  result.linear.constant = formula.kind == Kind::product ? 1 : 0;
  for (const Expression& operand : formula.operands) {
    const std::optional<ExactQuadratic> term = expand(operand, read);
    if (!term) return std::nullopt;
    if (formula.kind == Kind::product) {
      result = multiplied(result, *term);
    } else if (formula.kind != Kind::reciprocal) {
      add_multiple(*term, formula.kind == Kind::sum ? 1 : -1, result);
    } else if (term->linear.constant != 0) {
      result.linear.constant = 1 / term->linear.constant;
    } else {
      return std::nullopt;
    }
  }
  return result;
}

}  // namespace

std::optional<ExactQuadratic> expand(const Expression& formula, NumberReader& read) {
  using Kind = Expression::Kind;
  if (formula.degree() > 2) return std::nullopt;
  switch (formula.kind) {
    case Kind::number:
      if (!std::isfinite(formula.number)) return std::nullopt;
      return ExactQuadratic{{}, {{}, read(formula.number)}};
    case Kind::variable:
      return ExactQuadratic{{}, {{{formula.variable, 1}}, 0}};
    case Kind::power:
      return expand_power(formula, read);
    case Kind::sum:
    case Kind::negation:
    case Kind::product:
    case Kind::reciprocal:
      return expand_operation(formula, read);
    default:
      return std::nullopt;
  }
}

}  // namespace orcon::formulas
