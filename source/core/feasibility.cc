#include "core/feasibility.h"

#include <algorithm>
#include <cmath>

namespace orcon {
namespace {

Vector excess(const Vector& values, const Bounds& bounds) {
  return (bounds.lower - values).cwiseMax(values - bounds.upper).cwiseMax(0.0);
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

}  // namespace orcon
