#pragma once

#include <array>

#include "namespaces.h"

namespace orcon::ampl {

/// By their codes in D. M. Gay, "Writing .nl Files". The functions from tanh to acos lie in
/// between.
enum class NlOperator {
  plus = 0,
  minus = 1,
  times = 2,
  divide = 3,
  power = 5,
  excess = 6,
  min = 11,
  max = 12,
  abs = 15,
  negate = 16,
  either = 20,
  both = 21,
  less = 22,
  at_most = 23,
  equal = 24,
  at_least = 28,
  greater = 29,
  unequal = 30,
  no = 34,
  choice = 35,
  tanh = 37,
  tan,
  sqrt,
  sinh,
  sin,
  log10,
  log,
  exp,
  cosh,
  cos,
  atanh,
  atan2,
  atan,
  asinh,
  asin,
  acosh,
  acos,
  sum = 54,
  /// Its operands are slopes and breakpoints in turn, and then its argument.
  piecewise = 64
};

/// The second derivatives by the first operand, by both, and by the second.
using Bends = std::array<double, 3>;

/// Returns the value, and sets the derivative by each of the `count` operands. At a corner they are
/// those of one side, and a test has none. `bends` is set for operators that are not piecewise
/// linear.
double evaluate(NlOperator code, const double* operands, int count, double* slopes, Bends& bends);

}  // namespace orcon::ampl
