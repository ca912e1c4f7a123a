// The steps that see pairs and slacks, and use Ipopt.

#include <cmath>

#include "mip/search.h"
#include "mpoc/feasibility.h"
#include "mpoc/polish/smooth_polish.h"
#include "mpoc/relaxation/continuation.h"
#include "mpoc/solve/steps.h"

namespace orcon::mpoc {
namespace {

/// Up to this many variables and pairs, a relaxation costs about a tenth of a search's default
/// work. Its cost grows about with their square.
constexpr double small_relaxation = 200;

/// A formulation with second derivatives, in its units.
struct SmoothFormulation {
  SmoothFormulation(const Formulation& given, const Solving& solving)
      : own(given.for_ipopt()),
        formulation(own ? *own : given),
        scaled(*formulation.problem,
               formulation.units ? *formulation.units : solving.scaled.units()),
        is_same(formulation.problem == solving.formulation().problem) {}

  /// Of a point of the solve's own problem.
  [[nodiscard]] Vector point(const Vector& x) const {
    return is_same ? x
                   : clamped(formulation.complete(formulation.visible(x)),
                             formulation.problem->structure().variables);
  }
  /// The other way round. The slacks keep their values.
  [[nodiscard]] Vector own_point(const Vector& x, const Solving& solving) const {
    return x.reshaped(x.size() / formulation.stages, formulation.stages)
        .topRows(solving.start.size() / formulation.stages)
        .reshaped();
  }

  std::shared_ptr<const Formulation> own;
  const Formulation& formulation;
  ScaledProblem scaled;
  bool is_same;
};

}  // namespace

void relax_pairs(Solving& solving) {
  const Options& options = solving.options;
  const int finest = length(solving.instance.grids) - 1;
  const bool only_starts_a_search = solving.is_convex && solving.scope == Scope::thorough &&
                                    relies_on_search(options) && solving.formulation().stages > 1;
  solving.relaxed_grid = only_starts_a_search && !solving.start_is_given ? 0 : finest;
  const Formulation& formulation = *solving.instance.grids[solving.relaxed_grid];
  const int pairs = length(formulation.problem->structure().pairs);
  if (only_starts_a_search && (pairs == 0 || !formulation.relays.empty() ||
                               formulation.problem->structure().variable_count() + pairs >
                                   small_relaxation * std::sqrt(options.effort))) {
    if (solving.start_is_given) solving.relaxed = formulation.visible(solving.start);
    return;
  }

  const SmoothFormulation smooth(formulation, solving);
  const bool is_finest = solving.relaxed_grid == finest;
  const Vector start = is_finest ? smooth.point(solving.start)
                                 : Vector::Zero(smooth.scaled.structure().variable_count());
  solving.announce("Relaxing with " + to_string(options.method) + ": " +
                   std::to_string(start.size()) + " variables, " +
                   std::to_string(smooth.scaled.structure().pairs.size()) + " pairs");
  const RelaxedPoint point = relax(
      smooth.scaled, start, options, solving.ipopt,
      [&](const RelaxationStep& step) {
        solving.result.iterations += step.iterations;
        solving.result.relaxation.push_back(step);
        if (solving.monitor.relaxation) solving.monitor.relaxation(step);
      },
      only_starts_a_search ? Pace::brisk : Pace::careful);
  solving.outcome = point.outcome;
  solving.relaxed = formulation.visible(point.x);
  if (is_finest) solving.result.x = smooth.own_point(point.x, solving);
}

void reach_branch(Solving& solving) {
  const Formulation& formulation = solving.formulation();
  if (!solving.options.polish || !solving.is_convex || formulation.stages > 1 || !solving.relaxed ||
      solving.outcome == NlpResult::Outcome::infeasible)
    return;
  const ScaledProblem& problem = solving.scaled;
  const Vector x = problem.scaled(solving.result.x);
  if (!(max_norm(x) < diverged_size) ||
      Search(solving.program(), solving.budget, 1).attempt_near(formulation.visible(x)).found())
    return;
  const PolishedPoint reached =
      polish_smooth(problem, x, problem.scaled(solving.start),
                    {PolishSettings::Extent::first_point, 1, solving.monitor.search}, solving.ipopt,
                    solving.budget);
  if (!reached.is_minimum) return;
  solving.result.x = problem.unscaled(reached.x);
  solving.relaxed = formulation.visible(solving.result.x);
}

void polish_smoothly(Solving& solving) {
  if (!solving.options.polish || solving.finding != Finding::nothing ||
      (solving.is_convex && (solving.budget.stopped() || solving.formulation().with_readings ||
                             link_steps(solving.formulation().relays)))) {
    return;
  }
  solving.announce("Polishing");
  const SmoothFormulation smooth(solving.formulation(), solving);
  const ScaledProblem& problem = smooth.scaled;
  using Extent = PolishSettings::Extent;
  const PolishedPoint polished =
      polish_smooth(problem, problem.scaled(smooth.point(solving.result.x)),
                    problem.scaled(smooth.point(solving.start)),
                    {solving.scope == Scope::thorough ? Extent::thorough : Extent::local,
                     solving.options.effort, solving.monitor.search},
                    solving.ipopt, solving.budget);
  if (polished.x.size() == 0) return;
  solving.result.x = smooth.own_point(
      clamped(problem.unscaled(polished.x), problem.original().structure().variables), solving);
  if (polished.is_minimum) solving.finding = Finding::branch_minimum;
}

}  // namespace orcon::mpoc
