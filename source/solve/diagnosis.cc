#include "solve/diagnosis.h"

#include <cmath>

#include "core/feasibility.h"

namespace orcon {

bool has_contradictory_limits(const Structure& structure) {
  return (structure.variables.lower.array() > structure.variables.upper.array()).any() ||
         (structure.rows.lower.array() > structure.rows.upper.array()).any();
}

std::string find_undefined_part(const Problem& problem, const Vector& x) {
  if (!std::isfinite(problem.objective(x))) return "the objective";
  return problem.rows(x).allFinite() ? "" : "a constraint";
}

Vector usable_start(const Instance& instance, const Vector& visible) {
  const Problem& problem = instance.problem();
  const Bounds& bounds = problem.structure().variables;
  Vector x = clamped(
      instance.complete(visible.size() > 0 ? visible : Vector::Zero(instance.visible_count)),
      bounds);
  if (find_undefined_part(problem, x).empty() && problem.gradient(x).allFinite()) return x;
  const Vector margin = 1e-2 * (bounds.upper - bounds.lower).cwiseMin(1.0);
  return clamped(x, {bounds.lower + margin, bounds.upper - margin});
}

bool keeps_falling(const ScaledProblem& problem, const Vector& x, double tolerance,
                   bool is_settled) {
  const Vector scaled = problem.scaled(x);
  const double value = problem.objective(scaled);
  if (value < -1e30 || (value < -1e15 && !is_settled)) return is_feasible(problem, x, tolerance);
  const Vector farther = (scaled.array().abs() > 1e6).select(1e3 * scaled, scaled);
  return problem.objective(farther) < value - 1e-2 * (1 + std::abs(value)) &&
         is_feasible(problem, problem.unscaled(farther), tolerance);
}

std::string explain(NlpResult::Outcome outcome) {
  switch (outcome) {
    case NlpResult::Outcome::infeasible:
      return "the constraints seem infeasible: their violation has a positive local minimum; "
             "check them, or try another start";
    case NlpResult::Outcome::diverged:
      return "the iterates diverge, so the problem seems unbounded; add bounds or constraints";
    case NlpResult::Outcome::not_finite:
      return "a function or a derivative is not finite (NaN or infinite); bound the variables to "
             "its domain, or try another start";
    case NlpResult::Outcome::stopped:
      return "stopped before a feasible point was found";
    default:
      return "no feasible point was found, so the constraints may be infeasible; try another "
             "start or method";
  }
}

}  // namespace orcon
