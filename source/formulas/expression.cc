#include "formulas/expression.h"

#include <algorithm>
#include <utility>

#include "formulas/evaluation.h"

namespace orcon {

Expression Expression::apply(Kind kind, std::vector<Expression> operands) {
  const bool takes_many =
      kind == Kind::sum || kind == Kind::product || kind == Kind::min || kind == Kind::max;
  if (takes_many && operands.size() == 1) return std::move(operands[0]);
  // A divisor stays one, so that x / 3 is a division and not a product with a rounded third.
  const bool is_constant = kind != Kind::reciprocal &&
                           std::all_of(operands.begin(), operands.end(), [](const Expression& e) {
                             const Expression& inner =
                                 e.kind == Kind::reciprocal ? e.operands[0] : e;
                             return inner.kind == Kind::number;
                           });
  Expression result{kind, 0, 0, std::move(operands)};
  const double unused = 0;
  if (is_constant) return constant(result(&unused));
  return result;
}

double Expression::operator()(const double* values) const {
  return evaluation::evaluate(*this, values, [](double x) { return x; });
}

Expression Expression::with_value(int index, double value) const {
  if (operands.empty()) return uses(index) ? constant(value) : *this;
  std::vector<Expression> replaced;
  replaced.reserve(operands.size());
  for (const Expression& operand : operands) replaced.push_back(operand.with_value(index, value));
  return apply(kind, std::move(replaced));
}

bool Expression::uses(int index) const {
  if (kind == Kind::variable) return variable == index;
  return std::any_of(operands.begin(), operands.end(),
                     [&](const Expression& operand) { return operand.uses(index); });
}

int Expression::degree(int first_variable) const {
  constexpr int high = 3;
  if (kind == Kind::variable) return variable >= first_variable ? 1 : 0;
  int largest = 0;
  int total = 0;
  for (const Expression& operand : operands) {
    const int own = operand.degree(first_variable);
    largest = std::max(largest, own);
    total += own;
  }
  if (largest == 0 || kind == Kind::sum || kind == Kind::negation) return largest;
  if (kind == Kind::product) return std::min(total, high);
  if (kind != Kind::power || operands[1].kind != Kind::number) return high;
  const double exponent = operands[1].number;
  const bool is_small = exponent == 0 || exponent == 1 || exponent == 2;
  return is_small ? std::min(largest * static_cast<int>(exponent), high) : high;
}

Expression operator-(const Expression& left, const Expression& right) {
  using Kind = Expression::Kind;
  if (right.is_zero()) return left;
  return Expression::apply(Kind::sum, {left, Expression::apply(Kind::negation, {right})});
}

}  // namespace orcon
