#include "mip/relays/restriction.h"

#include <algorithm>
#include <cmath>

#include "mip/presolve/disjunction_builder.h"
#include "mip/relays/domains.h"

namespace orcon::mip {
namespace {

/// States a program's limits and disjunctions again, of which it may leave out some directions.
class Restatement {
 public:
  Restatement(const DisjunctiveQp& program, const std::function<bool(int)>& keeps,
              bool with_readings)
      : set_(program.set()),
        builder_(
            Vector::Ones(with_readings ? set_.directions.cols() : program.form().linear.size()),
            program.stage_width(),
            with_readings ? program.form().hessian->reading_stages : std::vector<int>()) {
    for (int direction = 0; direction < set_.directions.rows(); ++direction) {
      if (keeps(direction))
        confine(direction, {set_.limits.lower[direction], set_.limits.upper[direction]});
    }
    for (const HalfSpace& side : set_.sides)
      rows_.push_back(keeps(side.direction) ? row_of(side) : LinearRow());
    for (const Disjunction& disjunction : program.disjunctions())
      builder_.demand(rule_of(disjunction), rows_);
  }

  void confine(int direction, Range range) {
    for (const HalfSpace& side :
         {HalfSpace{direction, 1, range.upper}, HalfSpace{direction, -1, -range.lower}}) {
      if (side.limit < infinity) builder_.demand(Rule::of_row(0), {row_of(side)});
    }
  }
  /// Keeps a direction out of an open interval.
  void exclude(int direction, Range gap) {
    builder_.demand(Rule::any({Rule::of_row(0), Rule::of_row(1)}),
                    {row_of({direction, 1, gap.lower}), row_of({direction, -1, -gap.upper})});
  }
  [[nodiscard]] DisjunctiveSet finish() { return builder_.finish(); }

 private:
  [[nodiscard]] LinearRow row_of(const HalfSpace& side) const {
    LinearRow row{{}, -side.limit};
    for (RowMatrix::InnerIterator entry(set_.directions, side.direction); entry; ++entry)
      row.coefficients[static_cast<int>(entry.index())] = side.sign * entry.value();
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

  const DisjunctiveSet& set_;
  DisjunctionBuilder builder_;
  std::vector<LinearRow> rows_;
};

}  // namespace

DisjunctiveQp rules_alone(const DisjunctiveQp& program) {
  const Domains domains(program);
  const RowMatrix& directions = program.set().directions;
  const int count = length(program.form().linear);
  const int m = program.stage_width();
  const auto keeps = [&](int direction) {
    for (RowMatrix::InnerIterator entry(directions, direction); entry; ++entry) {
      const auto variable = static_cast<int>(entry.index());
      if (variable >= count ||
          (!domains.is_discrete(variable) && domains.own_directions[variable] != direction))
        return false;
    }
    return true;
  };
  const auto process = std::make_shared<const Stages>(Stages{
      program.stages(), diagonal_dynamics({}, {Matrix(0, 2 * m), Matrix::Zero(2 * m, 2 * m)}),
      Matrix::Zero(m, m)});
  DisjunctiveQp rules(staged_hessian(*process), Vector::Zero(count), 0,
                      Restatement(program, keeps, false).finish());
  rules.relays = program.relays;
  rules.process = process;
  return rules;
}

DisjunctiveQp switched_as(const DisjunctiveQp& program, const Vector& x) {
  Restatement restatement(
      program, [](int /*direction*/) { return true; }, true);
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

}  // namespace orcon::mip
