#include "formulas/linear_pieces.h"

#include <algorithm>

#include "core/algebra.h"

namespace orcon::formulas {
namespace {

/// The outermost `abs` that comes first. It multiplies `sign` by that of its factor, or by 0 if
/// that is not known. The formula must not be linear.
Expression& first_abs(Expression& formula, double& sign) {
  using Kind = Expression::Kind;
  const auto bent = std::find_if(formula.operands.begin(), formula.operands.end(),
                                 [](const Expression& operand) { return operand.degree(1) > 1; });
  if (formula.kind == Kind::abs || bent == formula.operands.end()) return formula;
  for (const Expression& other : formula.operands) {
    if (formula.kind == Kind::product && &other != &*bent)
      sign *= other.kind != Kind::number ? 0 : (other.number < 0 ? -1 : 1);
  }
  if (formula.kind == Kind::negation) sign = -sign;
  if (formula.kind != Kind::negation && formula.kind != Kind::product && formula.kind != Kind::sum)
    sign = 0;
  return first_abs(*bent, sign);
}

bool append_pieces(Expression formula, std::vector<Expression>& pieces) {
  if (length(pieces) > most_pieces) return true;
  if (formula.degree(1) <= 1) {
    pieces.push_back(std::move(formula));
    return true;
  }
  double sign = 1;
  Expression& bend = first_abs(formula, sign);
  if (sign <= 0 || bend.kind != Expression::Kind::abs) return false;
  const Expression inner = bend.operands[0];
  bend = inner;
  if (!append_pieces(formula, pieces)) return false;
  bend = Expression::apply(Expression::Kind::negation, {inner});
  return append_pieces(formula, pieces);
}

}  // namespace

Expression without_abs(Expression formula) {
  if (formula.degree(1) <= 1) return formula;
  if (formula.kind == Expression::Kind::abs) return without_abs(std::move(formula.operands[0]));
  for (Expression& operand : formula.operands) operand = without_abs(std::move(operand));
  return formula;
}

std::optional<std::vector<Expression>> linear_pieces(const Expression& formula) {
  std::vector<Expression> pieces;
  if (!append_pieces(formula, pieces)) return std::nullopt;
  return pieces;
}

}  // namespace orcon::formulas
