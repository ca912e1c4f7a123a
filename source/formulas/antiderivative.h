#pragma once

#include <array>
#include <deque>

#include "formulas/slopes.h"

namespace orcon::formulas {

/// The integral of a formula in its variable 0, from an origin on. The formula may jump and have
/// peaks of any width, if tests or tables make them. It is tabulated as far as it is asked for, and
/// the table does not depend on the order of the questions.
class Antiderivative {
 public:
  Antiderivative(Expression integrand, double origin);

  /// Not a number beyond a place where the formula is not finite. `hint` speeds up a call near the
  /// last one that had it, and may begin at 0.
  [[nodiscard]] Sloped operator()(double x, int& hint) const;

 private:
  /// The integrand is a cubic in the distance from the start.
  struct Span {
    double from = 0;
    double to = 0;
    double integral_before = 0;
    std::array<double, 4> cubic{};

    [[nodiscard]] Sloped at(double x) const;
  };

  /// Doubles the distance that is covered on one side; false if it cannot.
  bool extend(bool upward) const;
  void fit(double from, double to, int depth, std::deque<Span>& spans) const;

  Expression integrand_;
  double origin_;
  mutable std::vector<Span> spans_;
};

}  // namespace orcon::formulas
