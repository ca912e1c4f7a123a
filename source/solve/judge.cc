#include "solve/judge.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/feasibility.h"
#include "solve/reading_stationarity.h"
#include "text/words.h"

namespace orcon {
namespace {

using Verdict = std::pair<Status, std::string>;

/// Why a solve that ended in this way has no feasible point, and what to try.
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

Status unproven_status(const Result& result) {
  return result.stationarity.kind == Stationarity::none ? Status::feasible : Status::stationary;
}

std::string explain_crossing(const Solving& solving) {
  const Level& level = solving.level();
  const Bounds& bounds = solving.instance.problem().structure().variables;
  const Vector lower = level.visible(bounds.lower);
  const Vector upper = level.visible(bounds.upper);
  for (int k = 0; k < length(lower) && level.name_of; ++k) {
    if (lower[k] <= upper[k]) continue;
    return "the problem is infeasible: the lower limit " + digits_of(lower[k]) + " of " +
           level.name_of(k) + " exceeds its upper one, " + digits_of(upper[k]);
  }
  return "the problem is infeasible: a lower limit exceeds its upper one";
}

/// Why there is no point to return, if so.
std::optional<Verdict> find_failure(const Solving& solving) {
  using Outcome = NlpResult::Outcome;
  const ScaledProblem& problem = solving.scaled;
  const Vector& x = solving.result.x;
  const double tolerance = solving.options.tolerance;
  const Finding finding = solving.finding;
  if (has_contradictory_limits(problem.original().structure()))
    return Verdict{Status::infeasible, explain_crossing(solving)};
  if (!solving.obstacle.empty()) return Verdict{Status::failed, solving.obstacle};
  if (finding == Finding::infeasible)
    return Verdict{Status::infeasible, "the problem is infeasible: no branch has a feasible point"};
  if (finding == Finding::unbounded && solving.is_decided_exactly)
    return Verdict{
        Status::failed,
        "the objective is unbounded below on the feasible set; add bounds or constraints"};
  if (finding != Finding::unbounded && solving.exact_objective) return std::nullopt;
  if (finding == Finding::unbounded ||
      (finding != Finding::optimal && !solving.level().is_bounded &&
       keeps_falling(problem, problem.scaled(x), problem.scaled(solving.start), tolerance,
                     finding == Finding::settled))) {
    return Verdict{Status::failed,
                   "the objective keeps falling far out and seems unbounded below, which is not "
                   "proven; add bounds or constraints"};
  }
  if (finding == Finding::nothing && solving.outcome != Outcome::converged &&
      max_norm(problem.scaled(x)) > diverged_size)
    return Verdict{Status::failed, explain(Outcome::diverged)};
  if (!is_feasible(problem, x, tolerance) || solving.switching() == infinity)
    return Verdict{Status::failed,
                   explain(solving.budget.has_stopped() ? Outcome::stopped : solving.outcome)};
  return std::nullopt;
}

}  // namespace

bool has_contradictory_limits(const Structure& structure) {
  return cross(structure.variables) || cross(structure.rows);
}

void judge(Solving& solving) {
  Result& result = solving.result;
  const Problem& problem = solving.instance.problem();
  const Vector rows = problem.rows(result.x);
  result.objective = solving.objective();
  result.or_violation = or_violation(problem.structure(), rows);
  result.constraint_violation = constraint_violation(problem.structure(), result.x, rows);
  if (const std::optional<Verdict> failure = find_failure(solving)) {
    std::tie(result.status, result.message) = *failure;
    result.unbounded = solving.finding == Finding::unbounded && solving.is_decided_exactly;
  } else {
    const double tolerance = solving.options.tolerance;
    const StationarityTolerances loose{2 * tolerance, 10 * tolerance};
    if (solving.classifies) {
      const auto own = solving.finding == Finding::nothing ? loose : StationarityTolerances{};
      result.stationarity =
          solving.level().with_readings
              ? classify_with_readings(solving, own)
              : classify(solving.scaled, result.x, own, solving.budget,
                         solving.level().stages > 1 ? Ordering::by_stage : Ordering::any);
    }
    result.status = solving.finding == Finding::optimal ? Status::optimal : unproven_status(result);
    if (result.lower_bound) result.lower_bound = std::min(*result.lower_bound, result.objective);
  }
  const bool has_stopped = solving.team.any(solving.budget.has_stopped());
  if (result.feasible() && solving.options.prove_global && result.status != Status::optimal) {
    result.message = has_stopped
                         ? "the proof ended before the gap closed"
                         : "the proof is open, since double precision cannot close the gap; "
                           "raise the gap, or bring weights and coefficients nearer in size";
  }
  const bool is_final = result.status == Status::optimal || result.status == Status::infeasible;
  result.cut_short = (solving.team.any(result.cut_short) || has_stopped) && !is_final;
}

void adopt_true_objective(Result& result, double objective, double error, const Options& options) {
  constexpr double harmless_error = 1e-8;
  const double difference = std::abs(objective - result.objective);
  result.objective = objective;
  if (!result.lower_bound) return;
  result.lower_bound = std::min(*result.lower_bound, objective);
  if (result.status != Status::optimal ||
      error <= std::max(options.relative_gap / 10, harmless_error))
    return;
  result.lower_bound = *result.lower_bound - difference;
  result.status = unproven_status(result);
  result.message = "the reduced model is too coarse for this gap; lower Reduction/Tolerance";
}

}  // namespace orcon
