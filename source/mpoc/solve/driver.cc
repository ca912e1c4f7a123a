#include "mpoc/solve/driver.h"

#include <initializer_list>
#include <stdexcept>
#include <utility>

#include "mpoc/feasibility.h"
#include "mpoc/judge.h"
#include "mpoc/solve/steps.h"

namespace orcon::mpoc {
namespace {

using Step = void (*)(Solving&);

Plan take_steps(Solving& solving, std::initializer_list<Step> steps) {
  const double proved_before = solving.result.prove_seconds;
  if (solving.obstacle.empty() &&
      !has_contradictory_limits(solving.instance.problem().structure())) {
    if (solving.options.prove_global && !solving.is_convex)
      throw std::invalid_argument(
          "a proof needs a convex quadratic objective and linear constraints");
    for (const Step step : steps) step(solving);
  }
  gather_evidence(solving);
  judge(solving.result);
  solving.result.work += solving.budget.spent();
  solving.result.optimize_seconds +=
      solving.clock.seconds() - (solving.result.prove_seconds - proved_before);
  return std::move(solving.result);
}

}  // namespace

Plan solve(const Instance& instance, const Vector& start, const Options& options,
           const Monitor& monitor, const Team& team, Scope scope) {
  Solving solving(instance, start, options, monitor, team, scope);
  return take_steps(solving, {relax_pairs, reach_branch, search_disjunctions, check_exactly,
                              polish_smoothly, agree, prove_optimum, prove_exactly});
}

Plan conclude(const Instance& instance, const Vector& start, const Vector& x,
              const Options& options, const Monitor& monitor, const Team& team) {
  Solving solving(instance, start, options, monitor, team, Scope::thorough);
  // A journal may hold a point with the modes and slacks of an earlier release.
  const Formulation& formulation = solving.formulation();
  solving.result.x = formulation.stages > 1 ? formulation.complete(formulation.visible(x)) : x;
  if (options.polish) solving.finding = Finding::branch_minimum;
  return take_steps(solving, {prove_optimum, prove_exactly});
}

Plan readjust(const Instance& instance, const Plan& earlier, const Options& options,
              const Monitor& monitor, const Team& team, Scope scope) {
  Solving solving(instance, {}, options, monitor, team, scope);
  solving.result = earlier;
  solving.result.stationarity = {};
  if (!options.prove_global && earlier.proof.empty()) {
    solving.result.lower_bound.reset();
    solving.result.closure = Closure::open;
  }
  solving.classifies = solving.classifies && scope == Scope::thorough;
  return take_steps(solving, {adjust_branch, agree});
}

Plan with_bound(const Instance& instance, const Plan& earlier, Options options,
                const Monitor& monitor, const Team& team) {
  options.polish = true;
  options.prove_global = false;
  Solving solving(instance, {}, options, monitor, team, Scope::thorough);
  solving.result = earlier;
  solving.classifies = false;
  return take_steps(solving, {bound_optimum, agree});
}

}  // namespace orcon::mpoc
