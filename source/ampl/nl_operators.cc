#include "ampl/nl_operators.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace orcon::ampl {
namespace {

/// The value and the first two derivatives.
std::array<double, 3> function_at(NlOperator code, double x) {
  const auto with_root = [x](double value, double sign, double square, double turn) {
    const double slope = sign / std::sqrt(square);
    return std::array{value, slope, turn * x * slope / square};
  };
  const auto with_square = [](double value, double turn) {
    const double slope = 1 + turn * value * value;
    return std::array{value, slope, 2 * turn * value * slope};
  };
  // clang-format off
  switch (code) {
    case NlOperator::tanh: return with_square(std::tanh(x), -1);
    case NlOperator::tan: return with_square(std::tan(x), 1);
    case NlOperator::sqrt: return {std::sqrt(x), 0.5 / std::sqrt(x), -0.25 / (x * std::sqrt(x))};
    case NlOperator::sinh: return {std::sinh(x), std::cosh(x), std::sinh(x)};
    case NlOperator::cosh: return {std::cosh(x), std::sinh(x), std::cosh(x)};
    case NlOperator::sin: return {std::sin(x), std::cos(x), -std::sin(x)};
    case NlOperator::cos: return {std::cos(x), -std::sin(x), -std::cos(x)};
    case NlOperator::log10: return {std::log10(x), M_LOG10E / x, -M_LOG10E / (x * x)};
    case NlOperator::log: return {std::log(x), 1 / x, -1 / (x * x)};
    case NlOperator::exp: return {std::exp(x), std::exp(x), std::exp(x)};
    case NlOperator::atanh: return {std::atanh(x), 1 / (1 - x * x), 2 * x / std::pow(1 - x * x, 2)};
    case NlOperator::atan: return {std::atan(x), 1 / (1 + x * x), -2 * x / std::pow(1 + x * x, 2)};
    case NlOperator::asinh: return with_root(std::asinh(x), 1, x * x + 1, -1);
    case NlOperator::acosh: return with_root(std::acosh(x), 1, x * x - 1, -1);
    case NlOperator::asin: return with_root(std::asin(x), 1, 1 - x * x, 1);
    default: return with_root(std::acos(x), -1, 1 - x * x, 1);
  }
  // clang-format on
}

double power_at(double base, double exponent, double* slopes, Bends& bends) {
  // A factor of zero hides a power that is not finite, as in the second derivative of x^1 at 0.
  const auto term = [base](double factor, double power) {
    return factor == 0 ? 0
                       : factor * (power == 1 ? base : (power == 0 ? 1 : std::pow(base, power)));
  };
  const double value = exponent == 2 ? base * base : std::pow(base, exponent);
  const double logarithm = value == 0 ? 0 : std::log(base);
  slopes[0] = term(exponent, exponent - 1);
  slopes[1] = value * logarithm;
  bends = {term(exponent * (exponent - 1), exponent - 2),
           term(1 + exponent * logarithm, exponent - 1), slopes[1] * logarithm};
  return value;
}

/// It is 0 at 0.
double piecewise_at(const double* operands, int count, double* slopes) {
  const double x = operands[count - 1];
  double value = 0;
  for (int k = 0; k < count - 1; k += 2) {
    const double from = k == 0 ? -HUGE_VAL : operands[k - 1];
    const double to = k + 2 == count ? HUGE_VAL : std::max(from, operands[k + 1]);
    value += operands[k] * (std::clamp(x, from, to) - std::clamp(0.0, from, to));
    if (x >= from) slopes[count - 1] = operands[k];
  }
  return value;
}

bool test_holds(NlOperator code, double a, double b) {
  // clang-format off
  switch (code) {
    case NlOperator::either: return a != 0 || b != 0;
    case NlOperator::both: return a != 0 && b != 0;
    case NlOperator::less: return a < b;
    case NlOperator::at_most: return a <= b;
    case NlOperator::equal: return a == b;
    case NlOperator::at_least: return a >= b;
    case NlOperator::greater: return a > b;
    case NlOperator::unequal: return a != b;
    default: return a == 0;
  }
  // clang-format on
}

}  // namespace

double evaluate(NlOperator code, const double* operands, int count, double* slopes, Bends& bends) {
  const double a = operands[0];
  const double b = operands[count > 1 ? 1 : 0];
  const double* const end = operands + count;
  const auto linear = [slopes](double value, double first, double second) {
    slopes[0] = first;
    slopes[1] = second;
    return value;
  };
  const auto pick = [&](const double* operand, double sign) {
    slopes[operand - operands] = sign;
    return sign * *operand;
  };
  const bool adds = code == NlOperator::plus || code == NlOperator::sum;
  std::fill_n(slopes, count, adds ? 1 : 0);
  if (adds) return std::accumulate(operands, end, 0.0);
  // What is not defined stays so, unless it is a case that is not chosen. `and` and `or` guard
  // theirs.
  const bool is_decided = code == NlOperator::choice || (code == NlOperator::either && a != 0) ||
                          (code == NlOperator::both && a == 0);
  if (std::any_of(operands, is_decided ? operands + 1 : end,
                  [](double x) { return std::isnan(x); }))
    return NAN;
  switch (code) {
    case NlOperator::minus:
      return linear(a - b, 1, -1);
    case NlOperator::times:
      bends = {0, 1, 0};
      return linear(a * b, b, a);
    case NlOperator::divide:
      bends = {0, -1 / (b * b), 2 * a / (b * b * b)};
      return linear(a / b, 1 / b, -a / (b * b));
    case NlOperator::atan2: {
      const double square = a * a + b * b;
      const double bend = 2 * a * b / (square * square);
      bends = {-bend, (a * a - b * b) / (square * square), bend};
      return linear(std::atan2(a, b), b / square, -a / square);
    }
    case NlOperator::power:
      return power_at(a, b, slopes, bends);
    case NlOperator::excess:
      return a < b ? 0 : linear(a - b, 1, -1);
    case NlOperator::min:
      return pick(std::min_element(operands, end), 1);
    case NlOperator::max:
      return pick(std::max_element(operands, end), 1);
    case NlOperator::abs:
      return pick(operands, a < 0 ? -1 : 1);
    case NlOperator::negate:
      return pick(operands, -1);
    case NlOperator::choice:
      return pick(operands + (a != 0 ? 1 : 2), 1);
    case NlOperator::piecewise:
      return piecewise_at(operands, count, slopes);
    default:
      break;
  }
  if (code < NlOperator::choice) return test_holds(code, a, b) ? 1 : 0;
  const auto [value, slope, bend] = function_at(code, a);
  slopes[0] = slope;
  bends = {bend, 0, 0};
  return value;
}

}  // namespace orcon::ampl
