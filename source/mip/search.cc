#include "mip/search.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcon::mip {
namespace {

/// The branch that holds the point and rests on the fewest sides, which leaves it the freest.
Branch freest_branch(const DisjunctiveQp& program, const BranchPoint& point,
                     const Vector& multipliers) {
  constexpr double rounding = 1e-9;
  Vector violations = program.form().violations(point.x);
  violations = (violations.array().abs() < rounding).select(0, violations);
  violations = (multipliers.array() > rounding).select(rounding / 1000, violations);
  return nearest_branch(program.disjunctions(), violations);
}

}  // namespace

BranchPoint Search::attempt(Branch branch, const BranchPoint& near) {
  BranchPoint point = program.solve(std::move(branch), near, budget);
  while (point.found()) {
    Vector multipliers = program.side_multipliers(point);
    Branch freer = freest_branch(program, point, multipliers);
    multipliers(sides_on(program.logic(), freer)).setZero();
    if (max_norm(multipliers) <= 1e-9) {
      point.branch = std::move(freer);
      break;
    }
    BranchPoint next = program.solve(std::move(freer), point, budget);
    if (!(next.value < point.value)) break;
    point = std::move(next);
  }
  if (point.found() && !program.relays.empty()) {
    point.value += switching_cost(program.relays, point.x, program.stages());
    if (point.value == infinity) return {};
  }
  if (point.value < incumbent.value) {
    incumbent = point;
    on_improvement();
  }
  return point;
}

BranchPoint Search::attempt_near(const Vector& x) {
  return attempt(nearest_branch(program.disjunctions(), program.form().violations(x)),
                 {QpResult::guess(x)});
}

void Search::attempt(const Incumbent& found) {
  if (found.value == -infinity) incumbent.value = -infinity;
  if (!found.branch || !(found.value < incumbent.value)) return;
  BranchPoint near{QpResult::guess(Vector::Zero(program.form().linear.size()),
                                   Vector::Zero(program.set().directions.rows())),
                   *found.branch};
  for (const int active : found.active) {
    const HalfSpace& side = program.set().sides[active];
    near.multipliers[side.direction] = side.sign;
  }
  attempt(*found.branch, near);
}

void Search::miss(const Vector& x) {
  const auto breach = [&](const Vector& own) {
    const Vector at = program.values(own);
    return (at - clamped(at, program.set().limits)).lpNorm<1>();
  };
  if (near_miss.size() == 0 || breach(x) < breach(near_miss)) near_miss = x;
}

void Search::solve_root() {
  if (std::exchange(has_tried_root_, true)) return;
  root = program.solve(Branch(program.disjunctions().size()), {}, budget);
  if (root.found()) lower_bound = std::max(lower_bound, program.bound_from(root));
  if (!incumbent.found() && program.is_refuted(root)) lower_bound = infinity;
}

Incumbent Search::incumbent_for_tree() const {
  if (!incumbent.found()) return {};
  return {incumbent.value, incumbent.branch, program.active_sides(incumbent)};
}

const LinearModel* Search::linear_model() {
  if (!program.is_in_time() || !program.has_choices()) return nullptr;
  if (!linear_model_) {
    solve_root();
    const BranchPoint& known = root.found() ? root : incumbent;
    const Vector centre = known.found() ? known.x
                                        : clamped(Vector::Zero(program.form().linear.size()),
                                                  program.variable_bounds());
    // In scaled variables, a step costs about 1.
    const double size = std::max(root.found() ? std::abs(root.value) : 0,
                                 incumbent.found() ? std::abs(incumbent.value) : 1);
    linear_model_ = linear_model_of(program, centre, std::max(size, program.noise()), budget);
  }
  const std::optional<LinearModel>& model = *linear_model_;
  if (model && model->is_contradictory && !incumbent.found()) lower_bound = infinity;
  return model && !model->is_contradictory ? &*model : nullptr;
}

const Spread& Search::spread() {
  if (!spread_) spread_ = measure_spread(program, budget);
  return *spread_;
}

bool Search::is_calm() const {
  // In stages, on average.
  constexpr int long_run = 4;
  // What is left within this share is not worth a wide search.
  constexpr double small_gap = 1e-4;
  constexpr double agreement = 1e-5;
  const auto agrees = [&](const BranchPoint& point) {
    return point.value - incumbent.value <= Gap{agreement, program.noise()}.at(incumbent.value);
  };
  if (effort > 1 || !incumbent.found()) return false;
  if (is_closed(small_gap)) return true;
  int changes = 0;
  for (int stage = 1; stage < program.stages(); ++stage)
    changes += program.pattern(incumbent, stage) != program.pattern(incumbent, stage - 1) ? 1 : 0;
  return changes * long_run <= program.stages() &&
         (has_sure_guide || std::count_if(local_minima.begin(), local_minima.end(), agrees) >= 2);
}

bool Search::is_closed(double relative_gap) const {
  if (is_unbounded() || is_infeasible()) return true;
  return incumbent.found() && incumbent.value - lower_bound <=
                                  Gap{relative_gap, 2 * program.noise()}.at(incumbent.value);
}

}  // namespace orcon::mip
