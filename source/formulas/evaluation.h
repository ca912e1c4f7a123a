#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

#include "formulas/expression.h"

/// The value of an expression, for plain numbers and for numbers that carry derivatives.
namespace orcon::formulas::evaluation {

/// By repeated squaring, which unlike pow has exact derivatives at 0.
template <typename Number>
Number whole_power(const Number& base, int exponent) {
  if (exponent < 0) return Number(1.0 / whole_power(base, -exponent));
  if (exponent == 0) return Number(1.0);
  if (exponent == 1) return base;
  const Number half = whole_power(base, exponent / 2);
  return exponent % 2 == 0 ? Number(half * half) : Number(half * half * base);
}

/// So that a time node that is meant to be 0.3 is not past 0.3.
inline bool are_equal(double a, double b) {
  constexpr double few_roundings = 4 * std::numeric_limits<double>::epsilon();
  return a == b || std::abs(a - b) < few_roundings * std::abs(a);
}

/// The operations with two operands that only data may use, and that have no derivatives.
inline double data_operation(Expression::Kind kind, double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return a + b;
  if (kind == Expression::Kind::equal) return are_equal(a, b) ? 1 : 0;
  if (kind == Expression::Kind::less) return a < b && !are_equal(a, b) ? 1 : 0;
  return are_equal(a / b, std::round(a / b)) && b != 0 ? 0 : a - b * std::floor(a / b);
}

/// A function of x with this value and slope. Only its first derivative is right.
template <typename Number>
Number tangent(double value, double slope, const Number& x, double plain) {
  if constexpr (std::is_same_v<Number, double>) {
    return value;
  } else {
    return Number(value + slope * (x - plain));
  }
}

template <typename Number>
Number function_value(Expression::Kind kind, const Number& x, double plain) {
  using Kind = Expression::Kind;
  using std::sin, std::cos, std::tan, std::asin, std::acos, std::atan, std::sinh, std::cosh,
      std::tanh, std::asinh, std::acosh, std::atanh, std::exp, std::log, std::log10, std::sqrt;
  // clang-format off
  switch (kind) {
    case Kind::negation: return -x;
    case Kind::reciprocal: return 1.0 / x;
    case Kind::sin: return sin(x);
    case Kind::cos: return cos(x);
    case Kind::tan: return tan(x);
    case Kind::asin: return asin(x);
    case Kind::acos: return acos(x);
    case Kind::atan: return atan(x);
    case Kind::sinh: return sinh(x);
    case Kind::cosh: return cosh(x);
    case Kind::tanh: return tanh(x);
    case Kind::asinh: return asinh(x);
    case Kind::acosh: return acosh(x);
    case Kind::atanh: return atanh(x);
    case Kind::exp: return exp(x);
    case Kind::log: return log(x);
    case Kind::log10: return log10(x);
    case Kind::log2: return log(x) / std::log(2.0);
    case Kind::sqrt: return sqrt(x);
    case Kind::abs: return plain < 0 ? Number(-x) : x;
    case Kind::erf: return tangent(std::erf(plain), M_2_SQRTPI * exp(-plain * plain), x, plain);
    case Kind::erfc: return tangent(std::erfc(plain), -M_2_SQRTPI * exp(-plain * plain), x, plain);
    case Kind::floor: return Number(std::floor(plain));
    case Kind::ceil: return Number(std::ceil(plain));
    default: return Number(plain == 0 || std::isnan(plain) ? plain : std::copysign(1.0, plain));
  }
  // clang-format on
}

/// `values` gives each variable's number, and `plain` strips a number of its derivatives.
template <typename Values, typename Plain,
          typename Number = std::decay_t<decltype(std::declval<Values>()[0])>>
Number evaluate(const Expression& expression, Values values, Plain plain) {
  using Kind = Expression::Kind;
  using std::atan2, std::pow;
  if (expression.kind == Kind::number) return Number(expression.number);
  if (expression.kind == Kind::variable) return values[expression.variable];
  const std::vector<Expression>& operands = expression.operands;
  Number result = evaluate(operands[0], values, plain);
  if (expression.kind == Kind::table) {
    const double at = plain(result);
    const double slope = std::is_same_v<Number, double> ? 0 : expression.table->slope(at);
    return tangent((*expression.table)(at), slope, result, at);
  }
  if (operands.size() == 1) return function_value(expression.kind, result, plain(result));
  if (expression.kind == Kind::choice) {
    if (std::isnan(plain(result))) return result;
    return evaluate(operands[plain(result) != 0 ? 1 : 2], values, plain);
  }
  if (expression.kind >= Kind::mod) {
    const auto second = evaluate(operands[1], values, plain);
    const double value = data_operation(expression.kind, plain(result), plain(second));
    if (expression.kind == Kind::mod) result -= (plain(result) - value) / plain(second) * second;
    return tangent(value, expression.kind == Kind::mod ? 1 : 0, result, plain(result));
  }

  const double exponent = operands[1].number;
  if (expression.kind == Kind::power && operands[1].kind == Kind::number &&
      std::abs(exponent) <= 1024 && exponent == std::trunc(exponent)) {
    return whole_power(result, static_cast<int>(exponent));
  }
  for (auto operand = operands.begin() + 1; operand != operands.end(); ++operand) {
    if (expression.kind == Kind::product && operand->kind == Kind::reciprocal) {
      result = Number(result / evaluate(operand->operands[0], values, plain));
      continue;
    }
    const Number next = evaluate(*operand, values, plain);
    if (expression.kind == Kind::sum) {
      result += next;
    } else if (expression.kind == Kind::product) {
      result = Number(result * next);
    } else if (expression.kind == Kind::power) {
      result =
          operand->kind == Kind::number ? Number(pow(result, exponent)) : Number(pow(result, next));
    } else if (expression.kind == Kind::atan2) {
      result = Number(atan2(result, next));
    } else if (std::isnan(plain(next)) ||
               (expression.kind == Kind::min ? plain(next) < plain(result)
                                             : plain(next) > plain(result))) {
      result = next;
    }
  }
  return result;
}

}  // namespace orcon::formulas::evaluation
