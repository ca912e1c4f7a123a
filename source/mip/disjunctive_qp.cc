#include "mip/disjunctive_qp.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace orcon::mip {

DisjunctiveQp::DisjunctiveQp(std::shared_ptr<const Hessian> hessian, Vector linear, double constant,
                             DisjunctiveSet set, bool is_bounded)
    : set_(std::move(set)) {
  form_.hessian = std::move(hessian);
  form_.linear = std::move(linear);
  form_.constant = constant;

  form_.enforced = set_.logic.enforced;
  form_.is_bounded = is_bounded;

  for (int direction = 0; direction < set_.directions.rows(); ++direction) {
    if (set_.limits.lower[direction] == set_.limits.upper[direction])
      equations_.push_back(direction);
    has_wide_rows_ |=
        form_.hessian->extent_of(set_.directions, direction) != Hessian::Extent::stage;
  }
  form_.equalities = rows_of(set_.directions, equations_);
  form_.targets = set_.limits.upper(equations_);

  std::vector<int> directions;
  Vector signs(set_.sides.size());
  form_.limits.resize(signs.size());
  for (int side = 0; side < length(signs); ++side) {
    directions.push_back(set_.sides[side].direction);
    signs[side] = set_.sides[side].sign;
    form_.limits[side] = set_.sides[side].limit;
  }
  form_.inequalities = signs.asDiagonal() * rows_of(set_.directions, directions);
}

int DisjunctiveQp::first_disjunction(int stage) const {
  const auto is_earlier = [&](const Disjunction& disjunction) { return disjunction.stage < stage; };
  return static_cast<int>(
      std::partition_point(disjunctions().begin(), disjunctions().end(), is_earlier) -
      disjunctions().begin());
}

std::vector<int> DisjunctiveQp::own_directions() const {
  std::vector<int> own(form_.linear.size(), -1);
  for (int direction = 0; direction < set_.directions.rows(); ++direction) {
    const RowMatrix::InnerIterator entry(set_.directions, direction);
    if (set_.directions.row(direction).nonZeros() == 1 && entry.index() < length(own))
      own[entry.index()] = direction;
  }
  return own;
}

Bounds DisjunctiveQp::variable_bounds() const {
  const std::vector<int> own = own_directions();
  Bounds bounds = unbounded(length(own));
  for (int variable = 0; variable < length(own); ++variable) {
    if (own[variable] < 0) continue;
    bounds.lower[variable] = set_.limits.lower[own[variable]];
    bounds.upper[variable] = set_.limits.upper[own[variable]];
  }
  return bounds;
}

std::vector<int> DisjunctiveQp::used_readings() const {
  std::vector<int> used;
  for (int direction = 0; direction < set_.directions.rows(); ++direction) {
    const RowMatrix::InnerIterator entry(set_.directions, direction);
    if (entry && entry.index() >= form_.linear.size())
      used.push_back(static_cast<int>(entry.index() - form_.linear.size()));
  }
  return used;
}

std::optional<RowMatrix> DisjunctiveQp::written_out_directions(Budget& budget) const {
  const int count = length(form_.linear);
  const RowMatrix& directions = set_.directions;
  const RowMatrix on_readings = directions.rightCols(directions.cols() - count);
  const std::optional<RowMatrix> readings = form_.hessian->reading_rows(used_readings(), budget);
  if (!readings) return std::nullopt;
  return RowMatrix(directions.leftCols(count)) + RowMatrix(on_readings * *readings);
}

Vector DisjunctiveQp::touched_limits(const Vector& x, const Bounds& limits) const {
  const Eigen::ArrayXd at = values(x);
  return (at > limits.upper.array() - touching_distance)
      .select(1.0, -(at < limits.lower.array() + touching_distance).cast<double>());
}

Bounds DisjunctiveQp::limits_with(const std::vector<int>& sides) const {
  Bounds limits = set_.limits;
  for (const int number : sides) {
    const HalfSpace& side = set_.sides[number];
    side.narrow(limits.lower[side.direction], limits.upper[side.direction]);
  }
  return limits;
}

double DisjunctiveQp::noise() const {
  constexpr double solver_tolerance = 1e-10;
  const double at_zero = std::abs(form_.constant);
  // The unit of a sum of squares may be far too large. Its value at zero gives a measure too.
  const double size = form_.is_bounded ? std::min(1.0, 10 * at_zero + solver_tolerance) : 1;
  return solver_tolerance * size + 1e-13 * at_zero;
}

double DisjunctiveQp::shortfall_of(const BranchPoint& point) const {
  constexpr double rounding = 2 * std::numeric_limits<double>::epsilon();
  const Bounds limits = limits_with(sides_on(set_.logic, point.branch));
  const Vector sizes = point.x.cwiseAbs();
  const Vector all = form_.hessian->extended(point.x);
  const Vector at = set_.directions * all;
  const Vector excess = (at - limits.upper).cwiseMax(limits.lower - at).cwiseMax(0.0);
  return point.multipliers.cwiseAbs().dot(excess +
                                          rounding * set_.directions.cwiseAbs() * all.cwiseAbs()) +
         rounding * (std::abs(form_.constant) + form_.linear.cwiseAbs().dot(sizes) +
                     form_.hessian->diagonal().cwiseAbs().dot(sizes.cwiseAbs2()));
}

double DisjunctiveQp::slope_at(const BranchPoint& point) const {
  const Vector residual =
      form_.hessian->times(point.x) + form_.linear +
      form_.hessian->pulled_back(set_.directions.transpose() * point.multipliers);
  return (residual.array().abs() * (1 + point.x.array().abs())).sum();
}

double DisjunctiveQp::bound_from(const BranchPoint& point) const {
  const Bounds limits = limits_with(sides_on(set_.logic, point.branch));
  const Vector at = values(point.x);
  double unused = 0;
  for (int k = 0; k < length(at); ++k) {
    const double multiplier = point.multipliers[k];
    if (multiplier != 0)
      unused += multiplier * ((multiplier > 0 ? limits.upper[k] : limits.lower[k]) - at[k]);
  }
  return point.value - unused - shortfall_of(point) - slope_at(point);
}

bool DisjunctiveQp::is_refuted(const BranchPoint& point) const {
  if (point.found() || point.multipliers.size() == 0) return false;
  return IntervalProgram{form_.hessian, form_.linear, set_.directions,
                         limits_with(sides_on(set_.logic, point.branch))}
      .is_refuted_by(point.multipliers);
}

DisjunctiveQp DisjunctiveQp::nearest_to_zero() const {
  DisjunctiveQp nearest(form_.hessian->identity(), Vector::Zero(form_.linear.size()), 0, set_);
  if (relays.empty()) return nearest;
  nearest.relays = relays;
  for (Relay& relay : nearest.relays) relay.start_cost = 0;
  nearest.process = std::make_shared<const Stages>(process->identity());
  return nearest;
}

BranchPoint DisjunctiveQp::solve(Branch branch, const BranchPoint& near, Budget& budget) const {
  const std::vector<int> enforced = sides_on(set_.logic, branch);

  const Bounds limits = limits_with(enforced);
  if (set_.contradictory || cross(limits))
    return {QpResult::without_point(QpResult::Outcome::infeasible), branch};
  QpResult guess;
  if (near.found()) {
    const bool is_known = near.multipliers.size() > 0 && near.branch == branch;
    guess = QpResult::guess(near.x, is_known ? near.multipliers : touched_limits(near.x, limits));
  }
  if (is_in_time()) {
    QpResult result =
        qp::solve({form_.hessian, form_.linear, set_.directions, limits}, guess, budget);
    result.value += form_.constant;
    if (result.outcome != QpResult::Outcome::failed) return {std::move(result), std::move(branch)};
  }
  // The dual active-set method takes any rows, and can tell that there is no minimum. With many
  // rows beyond a stage it would take seconds.
  constexpr double most_wide_entries = 2e5;
  if (has_wide_rows_ && 1.0 * length(form_.limits) * length(form_.linear) > most_wide_entries)
    return {{}, std::move(branch)};
  std::vector<int> active;
  std::copy_if(enforced.begin(), enforced.end(), std::back_inserter(active), [&](int number) {
    const auto [direction, sign, limit] = set_.sides[number];
    return guess.found() && sign * guess.multipliers[direction] > 0 &&
           sign * limit == (sign > 0 ? limits.upper : limits.lower)[direction];
  });
  BranchPoint point{solve_convex(form_, enforced, active, budget), std::move(branch)};
  if (!point.found()) return point;
  const Vector of_rows = std::exchange(point.multipliers, Vector::Zero(set_.directions.rows()));
  point.multipliers(equations_) = of_rows.tail(length(equations_));
  for (const int side : enforced)
    point.multipliers[set_.sides[side].direction] += set_.sides[side].sign * of_rows[side];
  return point;
}

std::vector<int> DisjunctiveQp::pattern(const BranchPoint& point, int stage) const {
  std::vector<int> places;
  const int end = first_disjunction(stage + 1);
  for (int disjunction = first_disjunction(stage); disjunction < end; ++disjunction) {
    for (const int number : point.branch[disjunction]) {
      const HalfSpace& side = set_.sides[number];
      if (side.sign * point.multipliers[side.direction] > 0)
        places.push_back(2 * (side.direction - set_.stage_starts[stage]) + (side.sign > 0 ? 1 : 0));
    }
  }
  return united(std::move(places), {});
}

Vector DisjunctiveQp::side_multipliers(const BranchPoint& point) const {
  const Vector violations = form_.violations(point.x);
  Vector multipliers = Vector::Zero(violations.size());
  for (const int number : sides_on(set_.logic, point.branch)) {
    const HalfSpace& side = set_.sides[number];
    if (violations[number] > -touching_distance)
      multipliers[number] = std::max(side.sign * point.multipliers[side.direction], 0.0);
  }
  return multipliers;
}

std::vector<int> DisjunctiveQp::active_sides(const BranchPoint& point) const {
  std::vector<int> sides;
  if (!point.found()) return sides;
  const Vector multipliers = side_multipliers(point);
  for (int side = 0; side < length(multipliers); ++side) {
    if (multipliers[side] > 0) sides.push_back(side);
  }
  return sides;
}

}  // namespace orcon::mip
