#pragma once

#include <gmpxx.h>

namespace orcon {

using Rational = mpq_class;

/// Turns finite doubles into the numbers that were meant: 0.1 is a tenth. A double that needs more
/// than 15 digits is the result of a computation, and keeps its binary value.
class NumberReader {
 public:
  [[nodiscard]] Rational operator()(double number);
  /// Whether it has met such a result, which may be off by rounding.
  [[nodiscard]] bool has_met_rounding() const { return has_met_rounding_; }

 private:
  bool has_met_rounding_ = false;
};

/// Infinite beyond the range of doubles.
[[nodiscard]] double nearest_double(const Rational& number);

}  // namespace orcon
