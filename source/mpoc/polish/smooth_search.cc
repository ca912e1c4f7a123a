#include "mpoc/polish/smooth_search.h"

#include <algorithm>
#include <cmath>

#include "mpoc/feasibility.h"
#include "mpoc/polish/iteration_work.h"
#include "mpoc/polish/saddles.h"
#include "qp/standard_form.h"

namespace orcon::mpoc {
namespace {

using NlpOutcome = NlpResult::Outcome;

/// Iterates of this size that have not converged have run away.
constexpr double far_away = 1e9;

/// Ipopt leaves out the multipliers of fixed variables.
void complete_multipliers(const Problem& problem, const Bounds& bounds, Iterate& iterate) {
  if (iterate.lower_multipliers.size() == 0) return;
  const Vector slope = problem.gradient(iterate.x) +
                       jacobian_matrix(problem, iterate.x).transpose() * iterate.row_multipliers;
  for (int j = 0; j < length(slope); ++j) {
    if (bounds.lower[j] < bounds.upper[j] || !std::isfinite(slope[j])) continue;
    iterate.lower_multipliers[j] = std::max(slope[j], 0.0);
    iterate.upper_multipliers[j] = std::max(-slope[j], 0.0);
  }
}

}  // namespace

SmoothSearch::SmoothSearch(const ScaledProblem& scaled, const Vector& given_start,
                           NlpSolver& solver, Budget& work)
    : problem(scaled),
      lifted(scaled, given_start),
      start(lifted.lifted(given_start)),
      work_per_iteration(iteration_work(lifted.structure())),
      budget(work),
      solver_(solver),
      penalized_(lifted) {}

double SmoothSearch::clearly_below(double value) {
  return value < infinity ? value - 1e-8 * (1e-1 + std::abs(value)) : value;
}

std::vector<int> SmoothSearch::sides_near(const Vector& x) const {
  return nearer_sides(pairs(), lifted.rows(x));
}

Vector SmoothSearch::pulls_at(const SmoothPoint& point) const {
  const Iterate& iterate = point.iterate;
  Vector pulls(pairs().size());
  for (int pair = 0; pair < length(pulls); ++pair) {
    const LiftedProblem::PairSide& side = lifted.side(point.sides[pair]);
    const double push =
        iterate.upper_multipliers[side.variable] - iterate.lower_multipliers[side.variable];
    pulls[pair] =
        side.at(iterate.x) < -std::sqrt(ipopt_noise) ? 0 : std::max(push / side.factor, 0.0);
  }
  return pulls;
}

NlpResult SmoothSearch::run(const Problem& smooth, const Bounds& bounds, const Iterate& from,
                            double tolerance) {
  // Ipopt's set-up is as long as so many iterations.
  constexpr int set_up = 3;
  // A warm start that leads anywhere does so soon, and a first point is worth the most.
  constexpr int warm_iterations = 60;
  constexpr int cold_iterations = 150;
  constexpr int first_iterations = 300;
  constexpr double warm_barrier = 1e-5;
  const bool is_warm = from.lower_multipliers.size() > 0;
  const double affordable = (work_limit - budget.spent()) / work_per_iteration;
  const int iterations =
      !best.found() ? first_iterations
      : is_warm
          ? warm_iterations
          : static_cast<int>(std::clamp<double>(affordable, warm_iterations, cold_iterations));
  NlpResult result =
      solver_.solve(smooth, bounds, from, {tolerance, warm_barrier, false, iterations});
  budget.spend(work_per_iteration * (result.iterations + (cross(bounds) ? 0 : set_up)));
  complete_multipliers(smooth, bounds, result.iterate);
  return result;
}

NlpResult SmoothSearch::solve_with(const std::vector<int>& enforced, const Iterate& from) {
  constexpr double tolerance = 1e-10;
  const Bounds bounds = lifted.bounds_with(enforced);
  NlpResult result = run(lifted, bounds, from, tolerance);
  if (result.outcome == NlpOutcome::converged || cross(bounds) || best.found()) return result;
  // If it ends where the violation has a maximum or a saddle, it goes on from beside that point.
  Bounds limits = problem.structure().rows;
  for (const int row : enforced) {
    double& upper = limits.upper[lifted.side(row).original_row];
    upper = std::min(upper, 0.0);
  }
  const Vector end = lifted.original_part(result.iterate.x);
  if (!may_be_saddle_of_violation(problem, limits, end)) return result;
  for (const Vector& beside : points_beside(problem, end)) {
    if (finished()) break;
    NlpResult other = run(lifted, bounds, Iterate(lifted.lifted(beside)), tolerance);
    if (other.outcome == NlpOutcome::converged) return other;
  }
  return result;
}

SmoothPoint SmoothSearch::solve_branch(const std::vector<int>& sides, const Iterate& from) {
  const NlpResult result = solve_with(sides, from);
  const Vector x = lifted.original_part(result.iterate.x);
  if (result.outcome != NlpOutcome::converged && max_norm(x) > far_away) {
    if (keeps_falling(problem, x, lifted.original_part(start), ipopt_noise, false)) runaway = x;
    return {};
  }
  const double value = problem.objective(x);
  if (!(infeasibility(problem, x) <= ipopt_noise) || !std::isfinite(value) ||
      result.iterate.lower_multipliers.size() == 0)
    return {};
  SmoothPoint point{result.iterate, sides, value};
  if (result.outcome != NlpOutcome::converged) point.sides = sides_near(result.iterate.x);
  if (improves(value)) {
    best = point;
    on_improvement();
  }
  return point;
}

SmoothPoint SmoothSearch::descend_from(const std::vector<int>& sides, const Iterate& from) {
  SmoothPoint point = solve_branch(sides, from);
  while (point.found() && !finished()) {
    // Where both sides hold, the point stays feasible when the one that pulls is released.
    const Vector pulls = pulls_at(point);
    std::vector<int> next_sides = point.sides;
    for (int pair = 0; pair < length(pulls); ++pair) {
      const int other = other_side(pair, point.sides[pair]);
      if (pulls[pair] > 10 * ipopt_noise &&
          lifted.side(other).at(point.iterate.x) <= 10 * ipopt_noise)
        next_sides[pair] = other;
    }
    if (next_sides == point.sides) break;
    SmoothPoint next = solve_branch(next_sides, point.iterate);
    if (!(next.value < clearly_below(point.value))) break;
    point = std::move(next);
  }
  return point;
}

SmoothPoint SmoothSearch::drive(Iterate from, double weight, const std::vector<int>& enforced) {
  constexpr double tolerance = 1e-8;
  // An interior point keeps a product somewhat above the tolerance, which the branch removes.
  constexpr double nearly_complementary = 100 * tolerance;
  constexpr double growth = 10;
  constexpr double heaviest = 1e7;
  // So many rounds in a row that leave the violation as it was mean a local minimum of it.
  const int patience = best.found() ? 2 : 4;
  const Bounds bounds = lifted.bounds_with(enforced);
  if (cross(bounds)) return {};
  double least = infinity;
  for (int idle = 0; weight <= heaviest && idle < patience && !finished(); weight *= growth) {
    penalized_.weight = weight;
    const NlpResult result = run(penalized_, bounds, from, tolerance);
    const Vector& x = result.iterate.x;
    if (result.outcome != NlpOutcome::converged) {
      // A penalty that is too light may leave the problem unbounded.
      const bool ran_away = max_norm(x) > std::sqrt(far_away) * (1 + max_norm(from.x));
      if (!ran_away && (best.found() || result.outcome == NlpOutcome::infeasible)) return {};
      from = Iterate(ran_away ? from.x : x);
      ++idle;
      continue;
    }
    from = result.iterate;
    // A heavier penalty would only raise the objective.
    if (!improves(lifted.objective(x))) return {};
    const double product = largest_product(lifted, x);
    if (product <= nearly_complementary) {
      SmoothPoint point = descend_from(sides_near(x), from);
      if (point.found()) return point;
    }
    idle = product < least / 2 ? 0 : idle + (weight > heavy_penalty ? 1 : 0);
    least = std::min(least, product);
  }
  return finished() ? SmoothPoint() : descend_from(sides_near(from.x), from);
}

}  // namespace orcon::mpoc
