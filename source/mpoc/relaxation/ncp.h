#pragma once

#include <cmath>

/// Functions of a pair's two values whose sign tells whether the pair is (nearly) satisfied.
namespace orcon::mpoc {

/// A function of (a, b) at one point, with its first and second derivatives.
struct Jet {
  double value = 0;
  double a = 0;
  double b = 0;
  double aa = 0;
  double ab = 0;
  double bb = 0;
};

/// The smoothed Fischer-Burmeister function a + b - sqrt(a^2 + b^2 + 2t), for t > 0.
[[nodiscard]] inline Jet smoothed_fischer_burmeister(double a, double b, double t) {
  const double root = std::sqrt(a * a + b * b + 2 * t);
  const double cube = root * root * root;
  // Each quotient avoids the cancellation of the plain difference beside it.
  const auto slope = [&](double own, double other) {
    return own > 0 ? (other * other + 2 * t) / (root * (root + own)) : 1 - own / root;
  };
  const double value = a + b > 0 ? 2 * (a * b - t) / (a + b + root) : a + b - root;
  return {value,        slope(a, b),
          slope(b, a),  -(b * b + 2 * t) / cube,
          a * b / cube, -(a * a + 2 * t) / cube};
}

[[nodiscard]] inline Jet product(double a, double b) { return {a * b, b, a, 0, 1, 0}; }

/// The Kanzow-Schwartz function.
[[nodiscard]] inline Jet kanzow_schwartz(double a, double b) {
  if (a + b >= 0) return product(a, b);
  return {-(a * a + b * b) / 2, -a, -b, -1, 0, -1};
}

}  // namespace orcon::mpoc
