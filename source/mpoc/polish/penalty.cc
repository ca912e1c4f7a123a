#include "mpoc/polish/penalty.h"

#include <algorithm>
#include <cmath>

namespace orcon::mpoc {

PenalizedProblem::PenalizedProblem(const LiftedProblem& lifted)
    : ExtendedProblem(lifted, lifted.structure()), lifted_(lifted) {
  structure_.quadratic = false;
  for (const auto& [first, second] : structure_.pairs) {
    const int i = lifted.side(first).variable;
    const int j = lifted.side(second).variable;
    structure_.hessian.insert(structure_.hessian.end(),
                              {{i, i}, {j, j}, {std::max(i, j), std::min(i, j)}});
  }
}

PenalizedProblem::Part PenalizedProblem::part_of(int row, const Vector& x) const {
  const LiftedProblem::PairSide& side = lifted_.side(row);
  const Bounds& bounds = structure_.variables;
  const double value = side.at(x);
  constexpr double rounding = 1e-9;
  if (side.at(side.factor > 0 ? bounds.lower : bounds.upper) >= -rounding)
    return {side.variable, value, side.factor, 0};
  // The rounded corner costs the weight times its width, which must fall as the weight grows.
  const double width = 0.03 / std::max(weight, 1.0);
  const double root = std::hypot(value, width);
  const double part = value > 0 ? (root + value) / 2 : width * width / (root - value) / 2;
  return {side.variable, part, side.factor * part / root,
          std::pow(side.factor * width / root, 2) / root / 2};
}

double PenalizedProblem::objective(const Vector& x) const {
  double sum = 0;
  for (const auto& [first, second] : structure_.pairs)
    sum += part_of(first, x).value * part_of(second, x).value;
  return lifted_.objective(x) + weight * sum;
}

Vector PenalizedProblem::gradient(const Vector& x) const {
  Vector values = lifted_.gradient(x);
  for (const auto& [first, second] : structure_.pairs) {
    const Part g = part_of(first, x);
    const Part h = part_of(second, x);
    values[g.variable] += weight * g.slope * h.value;
    values[h.variable] += weight * g.value * h.slope;
  }
  return values;
}

Vector PenalizedProblem::hessian(const Vector& x, double objective_weight,
                                 const Vector& row_weights) const {
  Vector values = lifted_.hessian(x, objective_weight, row_weights);
  int place = length(values);
  values.conservativeResize(length(structure_.hessian));
  const double factor = objective_weight * weight;
  for (const auto& [first, second] : structure_.pairs) {
    const Part g = part_of(first, x);
    const Part h = part_of(second, x);
    values[place++] = factor * g.curvature * h.value;
    values[place++] = factor * g.value * h.curvature;
    values[place++] = factor * g.slope * h.slope * (g.variable == h.variable ? 2 : 1);
  }
  return values;
}

double largest_product(const Problem& problem, const Vector& x) {
  const Vector positive = problem.rows(x).cwiseMax(0.0);
  double largest = 0;
  for (const auto& [first, second] : problem.structure().pairs)
    largest = std::max(largest, positive[first] * positive[second]);
  return largest;
}

}  // namespace orcon::mpoc
