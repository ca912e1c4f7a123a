#include "mpoc/solve/steps.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "mpoc/feasibility.h"
#include "mpoc/reading_stationarity.h"
#include "text/words.h"

namespace orcon::mpoc {
namespace {

/// Why a solve that ended in this way has no feasible point, and what to try.
std::string explain(NlpResult::Outcome outcome, const Solving& solving) {
  if (!solving.formulation().is_stated_in_full() && outcome != NlpResult::Outcome::stopped &&
      outcome != NlpResult::Outcome::diverged) {
    return std::string(
               "no schedule was found that keeps the constraints, although there may be one; ease "
               "a limit, move it to a 'subsection Penalty NAME', or ") +
           (solving.options.polish ? "raise Solver/Effort" : "set Solver/Polish");
  }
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

std::string explain_crossing(const Solving& solving) {
  const Formulation& formulation = solving.formulation();
  const Bounds& bounds = solving.instance.problem().structure().variables;
  const Vector lower = formulation.visible(bounds.lower);
  const Vector upper = formulation.visible(bounds.upper);
  for (int k = 0; k < length(lower); ++k) {
    if (lower[k] <= upper[k] || formulation.name_of(k).empty()) continue;
    return "the problem is infeasible: the lower limit " + digits_of(lower[k]) + " of " +
           formulation.name_of(k) + " exceeds its upper one, " + digits_of(upper[k]);
  }
  return "the problem is infeasible: a lower limit exceeds its upper one";
}

/// Why there is no point to return, if so.
std::optional<Evidence> find_failure(const Solving& solving) {
  using Outcome = NlpResult::Outcome;
  const ScaledProblem& problem = solving.scaled;
  const Vector& x = solving.result.x;
  const double tolerance = solving.options.tolerance;
  const Finding finding = solving.finding;
  if (has_contradictory_limits(problem.original().structure()))
    return Evidence{Finding::infeasible, explain_crossing(solving)};
  if (!solving.obstacle.empty()) return Evidence{Finding::nothing, solving.obstacle};
  if (finding == Finding::infeasible)
    return Evidence{Finding::infeasible,
                    solving.formulation().is_stated_in_full()
                        ? "the problem is infeasible: no branch has a feasible point"
                        : "the problem is infeasible: no schedule keeps all constraints"};
  if (finding == Finding::unbounded && solving.is_decided_exactly)
    return Evidence{
        Finding::unbounded,
        "the objective is unbounded below on the feasible set; add bounds or constraints"};
  if (finding != Finding::unbounded && solving.exact_objective) return std::nullopt;
  if (finding == Finding::unbounded ||
      (finding != Finding::optimal && !solving.formulation().is_bounded &&
       keeps_falling(problem, problem.scaled(x), problem.scaled(solving.start), tolerance,
                     finding == Finding::branch_minimum))) {
    return Evidence{Finding::nothing,
                    "the objective keeps falling far out and seems unbounded below, which is not "
                    "proven; add bounds or constraints"};
  }
  if (finding == Finding::nothing && solving.outcome != Outcome::converged &&
      max_norm(problem.scaled(x)) > diverged_size)
    return Evidence{Finding::nothing, explain(Outcome::diverged, solving)};
  if (!is_feasible(problem, x, tolerance) || solving.switching() == infinity)
    return Evidence{
        Finding::nothing,
        explain(solving.budget.has_stopped() ? Outcome::stopped : solving.outcome, solving)};
  return std::nullopt;
}

}  // namespace

void gather_evidence(Solving& solving) {
  Plan& result = solving.result;
  const Problem& problem = solving.instance.problem();
  const Vector rows = problem.rows(result.x);
  result.objective = solving.objective();
  result.or_violation = or_violation(problem.structure(), rows);
  result.constraint_violation = constraint_violation(problem.structure(), result.x, rows);
  const Structure& structure = problem.structure();
  result.variable_count = structure.variable_count();
  result.nonzero_count = length(structure.jacobian) + length(structure.hessian);
  const std::optional<Evidence> failure = find_failure(solving);
  if (!failure && solving.classifies) {
    const double tolerance = solving.options.tolerance;
    const auto own = solving.finding == Finding::nothing
                         ? StationarityTolerances{2 * tolerance, 10 * tolerance}
                         : StationarityTolerances{};
    result.stationarity =
        solving.formulation().with_readings
            ? classify_with_readings(solving, own)
            : classify(solving.scaled, result.x, own, solving.budget,
                       solving.formulation().stages > 1 ? Ordering::by_stage : Ordering::any);
  }
  result.evidence = failure.value_or(Evidence{solving.finding});
  const bool has_stopped = solving.team.any(solving.budget.has_stopped());
  if (solving.options.prove_global && solving.finding != Finding::optimal) {
    result.evidence.doubt = has_stopped
                                ? "the proof ended before the gap closed"
                                : "the proof is open, since double precision cannot close the gap; "
                                  "raise the gap, or bring weights and coefficients nearer in size";
  }
  result.cut_short = solving.team.any(result.cut_short) || has_stopped;
}

}  // namespace orcon::mpoc
