// The steps that see pairs and slacks, and use Ipopt.

#include <cmath>

#include "mip/search.h"
#include "mpoc/feasibility.h"
#include "mpoc/polish/smooth_polish.h"
#include "mpoc/relaxation/continuation.h"
#include "mpoc/solve/steps.h"

namespace orcon {
namespace {

/// Up to this many variables and pairs, a relaxation costs about a tenth of a search's default
/// work. Its cost grows about with their square.
constexpr double small_relaxation = 200;

/// A level with second derivatives, in its units.
struct SmoothLevel {
  SmoothLevel(const Formulation& given, const Solving& solving)
      : own(given.for_ipopt()),
        level(own ? *own : given),
        scaled(*level.problem, level.units ? *level.units : solving.scaled.units()),
        is_same(level.problem == solving.level().problem) {}

  /// Of a point of the solve's own problem.
  [[nodiscard]] Vector point(const Vector& x) const {
    return is_same
               ? x
               : clamped(level.complete(level.visible(x)), level.problem->structure().variables);
  }
  /// The other way round. The slacks keep their values.
  [[nodiscard]] Vector own_point(const Vector& x, const Solving& solving) const {
    return x.reshaped(x.size() / level.stages, level.stages)
        .topRows(solving.start.size() / level.stages)
        .reshaped();
  }

  std::shared_ptr<const Formulation> own;
  const Formulation& level;
  ScaledProblem scaled;
  bool is_same;
};

}  // namespace

void relax_pairs(Solving& solving) {
  const Options& options = solving.options;
  const int finest = length(solving.instance.grids) - 1;
  const bool only_starts_a_search = solving.is_convex && solving.scope == Scope::thorough &&
                                    relies_on_search(options) && solving.level().stages > 1;
  solving.relaxed_level = only_starts_a_search && !solving.start_is_given ? 0 : finest;
  const Formulation& level = *solving.instance.grids[solving.relaxed_level];
  const int pairs = length(level.problem->structure().pairs);
  if (only_starts_a_search && (pairs == 0 || !level.relays.empty() ||
                               level.problem->structure().variable_count() + pairs >
                                   small_relaxation * std::sqrt(options.effort))) {
    if (solving.start_is_given) solving.relaxed = level.visible(solving.start);
    return;
  }

  const SmoothLevel smooth(level, solving);
  const bool is_finest = solving.relaxed_level == finest;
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
  solving.relaxed = level.visible(point.x);
  if (is_finest) solving.result.x = smooth.own_point(point.x, solving);
}

void reach_branch(Solving& solving) {
  const Formulation& level = solving.level();
  if (!solving.options.polish || !solving.is_convex || level.stages > 1 || !solving.relaxed ||
      solving.outcome == NlpResult::Outcome::infeasible)
    return;
  const ScaledProblem& problem = solving.scaled;
  const Vector x = problem.scaled(solving.result.x);
  if (!(max_norm(x) < diverged_size) ||
      Search(solving.program(), solving.budget, 1).attempt_near(level.visible(x)).found())
    return;
  const PolishedPoint reached =
      polish_smooth(problem, x, problem.scaled(solving.start),
                    {PolishSettings::Extent::first_point, 1, solving.monitor.search}, solving.ipopt,
                    solving.budget);
  if (!reached.is_settled) return;
  solving.result.x = problem.unscaled(reached.x);
  solving.relaxed = level.visible(solving.result.x);
}

void polish_smoothly(Solving& solving) {
  if (!solving.options.polish || solving.finding != Finding::nothing ||
      (solving.is_convex && (solving.budget.stopped() || solving.level().with_readings ||
                             link_steps(solving.level().relays)))) {
    return;
  }
  solving.announce("Polishing");
  const SmoothLevel smooth(solving.level(), solving);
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
  if (polished.is_settled) solving.finding = Finding::settled;
}

}  // namespace orcon
