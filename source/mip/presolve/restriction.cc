#include "mip/presolve/restriction.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mip/presolve/disjunction_builder.h"
#include "mip/relays/domains.h"

namespace orcon::mip {
namespace {

/// States a program's limits and disjunctions again, each direction as some row. One without a row
/// is left out.
class Restatement {
 public:
  using RowOf = std::function<std::optional<LinearRow>(int direction)>;

  Restatement(const DisjunctiveQp& program, DisjunctionBuilder builder, const RowOf& new_row)
      : builder_(std::move(builder)) {
    const DisjunctiveSet& set = program.set();
    for (int direction = 0; direction < set.directions.rows(); ++direction) {
      directions_.push_back(new_row(direction));
      confine(direction, {set.limits.lower[direction], set.limits.upper[direction]});
    }
    std::vector<LinearRow> rows;
    rows.reserve(set.sides.size());
    for (const HalfSpace& side : set.sides) rows.push_back(row_of(side));
    for (const Disjunction& disjunction : program.disjunctions())
      builder_.demand(rule_of(disjunction), rows);
  }

  void confine(int direction, Range range) {
    for (const HalfSpace& side :
         {HalfSpace{direction, 1, range.upper}, HalfSpace{direction, -1, -range.lower}}) {
      if (side.limit < infinity) builder_.demand(Rule::of_row(0), {row_of(side)});
    }
  }
  void fix(int variable, double value) {
    for (const double sign : {1.0, -1.0})
      builder_.demand(Rule::of_row(0), {{{{variable, sign}}, -sign * value}});
  }
  /// Keeps a direction out of an open interval.
  void exclude(int direction, Range gap) {
    builder_.demand(Rule::any({Rule::of_row(0), Rule::of_row(1)}),
                    {row_of({direction, 1, gap.lower}), row_of({direction, -1, -gap.upper})});
  }
  [[nodiscard]] DisjunctiveSet finish() { return builder_.finish(); }

 private:
  [[nodiscard]] LinearRow row_of(const HalfSpace& side) const {
    const std::optional<LinearRow>& direction = directions_[side.direction];
    if (!direction) return {};
    LinearRow row{direction->coefficients, side.sign * direction->constant - side.limit};
    for (auto& term : row.coefficients) term.second *= side.sign;
    if (row.coefficients.empty()) row.constant -= held_to_rounding;
    return row;
  }

  static Rule rule_of(const Disjunction& disjunction) {
    Rule rule{-1, disjunction.needed, {}};
    for (const Alternative& alternative : disjunction.alternatives) {
      std::vector<Rule> parts;
      for (const int side : alternative.sides) parts.push_back(Rule::of_row(side));
      for (const Disjunction& inner : alternative.disjunctions) parts.push_back(rule_of(inner));
      rule.parts.push_back(Rule::all(std::move(parts)));
    }
    return rule;
  }

  DisjunctionBuilder builder_;
  std::vector<std::optional<LinearRow>> directions_;
};

LinearRow row_of_direction(const DisjunctiveQp& program, int direction) {
  LinearRow row;
  for (RowMatrix::InnerIterator entry(program.set().directions, direction); entry; ++entry)
    row.coefficients[static_cast<int>(entry.index())] = entry.value();
  return row;
}

/// For the same variables and readings.
DisjunctionBuilder builder_like(const DisjunctiveQp& program) {
  return {Vector::Ones(program.set().directions.cols()), program.stage_width(),
          program.form().hessian->reading_stages};
}

}  // namespace

DisjunctiveQp rules_alone(const DisjunctiveQp& program) {
  const Domains domains(program);
  const RowMatrix& directions = program.set().directions;
  const int count = length(program.form().linear);
  const int m = program.stage_width();
  const auto kept_row = [&](int direction) -> std::optional<LinearRow> {
    for (RowMatrix::InnerIterator entry(directions, direction); entry; ++entry) {
      const auto variable = static_cast<int>(entry.index());
      if (variable >= count ||
          (!domains.is_discrete(variable) && domains.own_directions[variable] != direction))
        return std::nullopt;
    }
    return row_of_direction(program, direction);
  };
  const auto process = std::make_shared<const Stages>(Stages{
      program.stages(), diagonal_dynamics({}, {Matrix(0, 2 * m), Matrix::Zero(2 * m, 2 * m)}),
      Matrix::Zero(m, m)});
  DisjunctiveQp rules(staged_hessian(*process), Vector::Zero(count), 0,
                      Restatement(program, {Vector::Ones(count), m}, kept_row).finish());
  rules.relays = program.relays;
  rules.process = process;
  return rules;
}

std::optional<DisjunctiveQp> centred(const DisjunctiveQp& program, double scarce_start) {
  // A reading at its limit costs 1/2, as does a variable that is a unit from the middle of its
  // range. With less, a beam would count on later steps to undo anything.
  constexpr double narrowest_band = 1e-3;
  constexpr double most_entries = 2e7;
  const DisjunctiveSet& set = program.set();
  const int count = length(program.form().linear);
  Stages stages = program.process->identity();
  const int n = stages.modes();
  Vector widths = Vector::Constant(length(stages.reading_stages), infinity);
  Vector middles = Vector::Zero(widths.size());
  for (int direction = 0; direction < set.directions.rows(); ++direction) {
    const RowMatrix::InnerIterator entry(set.directions, direction);
    const double width = set.limits.upper[direction] - set.limits.lower[direction];
    if (entry.index() < count || width == infinity) continue;
    widths[entry.index() - count] = std::max(width, narrowest_band);
    middles[entry.index() - count] = set.limits.lower[direction] + width / 2;
  }
  if (!widths.array().isFinite().any() ||
      stages.count * std::pow(n + 2.0 * stages.controls(), 2) > most_entries)
    return std::nullopt;
  const Vector weights = (2 / widths.array()).square();

  std::vector<Matrix> transitions(stages.count - 1, Matrix::Identity(n, n));
  std::vector<Dynamics::Step> steps;
  for (int step = 0; step + 1 < stages.count; ++step) {
    stages.dynamics->forward(step, transitions[step]);
    steps.push_back(stages.dynamics->step(step));
  }
  for (int reading = 0; reading < length(weights); ++reading) {
    if (weights[reading] > 0 && stages.reading_stages[reading] > 0)
      lapack::add_outer_product(steps[stages.reading_stages[reading] - 1].cost,
                                stages.readings.col(reading), weights[reading]);
  }
  stages.dynamics = dense_dynamics(std::move(transitions), std::move(steps));
  const std::shared_ptr<const Hessian> hessian = cheaper_hessian(stages);
  Vector forces(count + weights.size());
  const Bounds bounds = program.variable_bounds();
  const Vector centre = (bounds.lower + bounds.upper) / 2;
  forces << centre.array().isFinite().select(centre, 0), weights.cwiseProduct(middles);
  DisjunctiveQp result(hessian, -hessian->pulled_back(forces), 0, set);
  result.relays = program.relays;
  for (Relay& relay : result.relays) relay.start_cost = relay.most_switches ? scarce_start / 2 : 0;
  result.process = std::make_shared<const Stages>(std::move(stages));
  return result;
}

DisjunctiveQp switched_as(const DisjunctiveQp& program, const Vector& x) {
  Restatement restatement(program, builder_like(program),
                          [&](int direction) { return row_of_direction(program, direction); });
  const std::vector<int> directions = program.own_directions();
  for (const Relay& relay : program.relays) {
    if (!relay.links_steps()) continue;
    // The values next to zero that count as on.
    Range gap{-infinity, infinity};
    for (const Range& level : relay.levels) {
      if (level.upper < 0) gap.lower = level.upper;
      if (level.lower > 0) gap.upper = std::min(gap.upper, level.lower);
    }
    for (int step = 0; step + 1 < program.stages(); ++step) {
      const int variable = step * program.stage_width() + relay.variable;
      if (relay.nearest_level(x[variable]).is_zero()) {
        restatement.confine(directions[variable], {0, 0});
      } else if (std::isfinite(gap.upper - gap.lower)) {
        restatement.exclude(directions[variable], gap);
      } else {
        restatement.confine(directions[variable], gap.upper < infinity
                                                      ? Range{gap.upper, infinity}
                                                      : Range{-infinity, gap.lower});
      }
    }
  }
  const StandardForm& form = program.form();
  return {form.hessian, form.linear, form.constant, restatement.finish(), form.is_bounded};
}

DisjunctiveQp with_constants(const DisjunctiveQp& program, const std::vector<int>& places,
                             const Vector& values) {
  const StandardForm& form = program.form();
  std::map<int, double> fixed;
  for (int first = 0; first < length(form.linear); first += program.stage_width()) {
    for (int k = 0; k < length(places); ++k) fixed[first + places[k]] = values[k];
  }
  Restatement restatement(program, builder_like(program), [&](int direction) {
    LinearRow row;
    for (const auto& [variable, coefficient] : row_of_direction(program, direction).coefficients) {
      if (const auto known = fixed.find(variable); known != fixed.end()) {
        row.constant += coefficient * known->second;
      } else {
        row.coefficients[variable] = coefficient;
      }
    }
    return row;
  });
  for (const auto& [variable, value] : fixed) restatement.fix(variable, value);
  DisjunctiveQp result(form.hessian, form.linear, form.constant, restatement.finish(),
                       form.is_bounded);
  result.process = program.process;
  result.relays = program.relays;
  const std::vector<int> one_step(program.stages() - 1, 1);
  for (int k = 0; k < length(places); ++k)
    result.relays.push_back({places[k], {{values[k], values[k]}}, {one_step, one_step}, {}, 0, {}});
  return result;
}

DisjunctiveQp in_variables(const DisjunctiveQp& program, const std::vector<int>& variables,
                           Vector x, const Matrix& hessian_columns) {
  const int width = length(variables) / program.stages();
  std::vector<int> places(x.size(), -1);
  for (int k = 0; k < length(variables); ++k) places[variables[k]] = k;
  x(variables).setZero();
  Restatement restatement(program, {Vector::Ones(length(variables)), width}, [&](int direction) {
    LinearRow row;
    for (RowMatrix::InnerIterator entry(program.set().directions, direction); entry; ++entry) {
      row.constant += entry.value() * x[entry.index()];
      if (places[entry.index()] >= 0) row.coefficients[places[entry.index()]] = entry.value();
    }
    return row;
  });
  const StandardForm& form = program.form();
  return {dense_hessian(hessian_columns(variables, Eigen::all), width, {}, {},
                        form.hessian->linear_scale),
          form.linear(variables) + hessian_columns.transpose() * x, form.objective(x),
          restatement.finish(), form.is_bounded};
}

}  // namespace orcon::mip
