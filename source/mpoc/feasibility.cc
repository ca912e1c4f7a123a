#include "mpoc/feasibility.h"

#include <algorithm>
#include <cmath>

namespace orcon::mpoc {
namespace {

Vector excess(const Vector& values, const Bounds& bounds) {
  return (bounds.lower - values).cwiseMax(values - bounds.upper).cwiseMax(0.0);
}

/// Whether each row holds to the tolerance plus this share of its terms.
bool holds_beside_terms(const Problem& problem, const Vector& x, double tolerance, double share) {
  const Vector terms = jacobian_matrix(problem, x).cwiseAbs() * x.cwiseAbs();
  const Vector allowance = tolerance + share * terms.array();
  const Vector rows = problem.rows(x);
  return allowance.allFinite() &&
         or_violation(problem.structure(), rows.cwiseQuotient(allowance)) <= 1 &&
         (excess(rows, problem.structure().rows).array() <= allowance.array()).all();
}

}  // namespace

double or_violation(const Structure& structure, const Vector& rows) {
  if (!rows.allFinite()) return infinity;
  double violation = 0;
  for (const auto& [first, second] : structure.pairs) {
    violation = std::max(violation, std::min(rows[first], rows[second]));
  }
  return violation;
}

double constraint_violation(const Structure& structure, const Vector& x, const Vector& rows) {
  if (!rows.allFinite() || !x.allFinite()) return infinity;
  return std::max(max_norm(excess(x, structure.variables)), max_norm(excess(rows, structure.rows)));
}

double infeasibility(const Problem& problem, const Vector& x) {
  const Vector rows = problem.rows(x);
  return std::max(or_violation(problem.structure(), rows),
                  constraint_violation(problem.structure(), x, rows));
}

bool is_feasible(const ScaledProblem& problem, const Vector& x, double tolerance) {
  const Problem& original = problem.original();
  if (!x.allFinite() || !std::isfinite(original.objective(x))) return false;
  const auto allowance = [&](const Vector& units) -> Vector {
    return (tolerance * (10 * units).cwiseMin(1.0)).cwiseMax(1e-12 * units);
  };
  const Units& units = problem.units();
  const Vector rows = original.rows(x).cwiseQuotient(allowance(units.rows));
  Structure limits;
  limits.pairs = original.structure().pairs;
  const auto relative = [](const Bounds& bounds, const Vector& unit) {
    return Bounds{bounds.lower.cwiseQuotient(unit), bounds.upper.cwiseQuotient(unit)};
  };
  limits.rows = relative(original.structure().rows, allowance(units.rows));
  limits.variables = relative(original.structure().variables, allowance(units.variables));
  return or_violation(limits, rows) <= 1 &&
         constraint_violation(limits, x.cwiseQuotient(allowance(units.variables)), rows) <= 1;
}

bool keeps_falling(const ScaledProblem& problem, const Vector& x, const Vector& start,
                   double tolerance, bool is_minimum) {
  // In a scaled problem, values and entries are near 1.
  constexpr double large = 1e6;
  constexpr double far_out = 1e9;
  constexpr double beyond_rounding = 1e15;
  const double value = problem.objective(x);
  const double fall = std::min(problem.objective(start), 0.0) - value;
  if (fall > (is_minimum ? beyond_rounding * beyond_rounding : beyond_rounding) &&
      is_feasible(problem, problem.unscaled(x), tolerance)) {
    return true;
  }
  if (!is_minimum && fall > large && max_norm(x) > far_out &&
      holds_beside_terms(problem, x, tolerance, 1 / far_out))
    return true;
  const Vector farther = (x.array().abs() > large).select(1e3 * x, x);
  return problem.objective(farther) < value - 1e-2 * (1 + std::abs(value)) &&
         is_feasible(problem, problem.unscaled(farther), tolerance);
}

}  // namespace orcon::mpoc
