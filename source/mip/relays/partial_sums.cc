#include "mip/relays/partial_sums.h"

#include <algorithm>

namespace orcon::mip {
namespace {

/// A reading is followed from so many steps before it. Heat takes a while to arrive, so a path that
/// must break a limit often shows it by then.
constexpr int steps_ahead = 3;

PartialSums sums_of_reading(const Stages& stages, int reading, double factor) {
  const int n = stages.modes();
  const int m = stages.controls();
  const int stage = stages.reading_stages[reading];
  PartialSums partial{std::max(stage - steps_ahead, 0), stage, {}, {}, {}};
  Vector state = factor * stages.readings.col(reading).head(n + m);
  Vector coefficients((stage + 1 - partial.first_stage) * m);
  coefficients.tail(m) = factor * stages.readings.col(reading).tail(m);
  for (int k = stage - 1; k >= partial.first_stage; --k) {
    const Vector of_step = stages.before_step(k, state);
    coefficients.segment((k - partial.first_stage) * m, m) = of_step.tail(m);
    state = of_step.head(n + m);
  }
  partial.of_state = partial.first_stage > 0 ? state : Vector::Zero(n + m);
  for (int k = 0; k < length(coefficients); ++k) {
    if (coefficients[k] != 0)
      partial.terms.push_back({partial.first_stage * m + k, coefficients[k]});
  }
  return partial;
}

}  // namespace

Range PartialSums::open_from(int variable) const {
  const auto is_earlier = [&](const Term& term) { return term.variable < variable; };
  return rests[std::partition_point(terms.begin(), terms.end(), is_earlier) - terms.begin()];
}

std::vector<PartialSums> partial_sums_of(const DisjunctiveQp& program, const Domains& domains) {
  const RowMatrix& directions = program.set().directions;
  const int count = length(program.form().linear);
  const int m = program.stage_width();
  bool has_continuous_controls = false;
  for (int j = 0; j < m; ++j)
    has_continuous_controls |= !domains.is_discrete(j) && !domains.is_inert(j);
  std::vector<PartialSums> partial_sums(directions.rows());
  for (int direction = 0; direction < length(partial_sums); ++direction) {
    PartialSums& partial = partial_sums[direction];
    for (RowMatrix::InnerIterator entry(directions, direction); entry; ++entry) {
      const auto column = static_cast<int>(entry.index());
      if (column < count) {
        partial.terms.push_back({column, entry.value()});
        partial.first_stage = partial.terms[0].variable / m;
      } else {
        partial = sums_of_reading(*program.process, column - count, entry.value());
        partial.has_continuous_terms = has_continuous_controls;
      }
    }
    partial.last_stage =
        partial.terms.empty() ? partial.first_stage : partial.terms.back().variable / m;
    partial.rests.resize(partial.terms.size() + 1);
    for (int k = length(partial.terms) - 1; k >= 0; --k) {
      const auto [variable, coefficient] = partial.terms[k];
      const auto [least, most] = std::minmax({coefficient * domains.bounds.lower[variable],
                                              coefficient * domains.bounds.upper[variable]});
      partial.rests[k] = {partial.rests[k + 1].lower + least, partial.rests[k + 1].upper + most};
      partial.has_continuous_terms |= !domains.is_discrete(variable) && !domains.is_inert(variable);
    }
  }
  return partial_sums;
}

bool is_budget(const DisjunctiveQp& program, int direction) {
  const DisjunctiveSet& set = program.set();
  const int first = RowMatrix::InnerIterator(set.directions, direction).index();
  return (set.limits.lower[direction] > -infinity || set.limits.upper[direction] < infinity) &&
         2 * set.directions.row(direction).nonZeros() > program.stages() &&
         2 * (set.stage_of(direction) - first / program.stage_width()) > program.stages();
}

void pace(PartialSums& budget, const DisjunctiveQp& program, const Vector& x) {
  // Of the way from the point's rest to either extreme. A schedule of levels needs some room.
  constexpr double free_share = 0.05;
  // A relay also strays from any smooth course by one of its runs.
  int run = 1;
  for (const Relay& relay : program.relays)
    run = std::max({run, relay.longest(true), relay.longest(false)});
  const Range whole = budget.rests[0];
  const double stray = run * (whole.upper - whole.lower) / program.stages();
  double own = 0;
  for (int k = length(budget.terms) - 1; k >= 0; --k) {
    own += budget.terms[k].coefficient * x[budget.terms[k].variable];
    Range& rest = budget.rests[k];
    rest = {std::max(rest.lower, own + free_share * (rest.lower - own) - stray),
            std::min(rest.upper, own + free_share * (rest.upper - own) + stray)};
  }
}

}  // namespace orcon::mip
