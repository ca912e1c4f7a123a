// The heuristics for relays beside continuous variables, where a path's score is only a guide.

#include <algorithm>

#include "mip/presolve/restriction.h"
#include "mip/relays/domains.h"
#include "mip/relays/relay_search.h"

namespace orcon::mip {
namespace {

/// Some consecutive steps of a relay take another value, and perhaps some others a second one.
struct RunChange {
  struct Stretch {
    int variable = 0;
    int first = 0;
    int last = 0;
    double value = 0;
  };

  std::vector<Stretch> stretches;
  /// By convexity, the objective changes by at least this.
  double least_change = 0;

  [[nodiscard]] Vector applied_to(Vector x, int width) const {
    for (const auto& [variable, first, last, value] : stretches) {
      for (int step = first; step < last; ++step) x[step * width + variable] = value;
    }
    return x;
  }
};

/// The changes of one relay at a point: moving either end of a run or the whole run, merging it
/// with a neighbour, and putting the shortest possible run of another level into it.
void add_changes(const Relay& relay, const Vector& values, std::vector<RunChange>& changes) {
  const int steps = length(values);
  const auto level_at = [&](int step) { return &relay.nearest_level(values[step]); };
  const auto stretch = [&](int first, int last, double value) {
    return RunChange::Stretch{relay.variable, first, std::min(last, steps), value};
  };
  for (int first = 0, last = 0; first < steps; first = last) {
    while (last < steps && level_at(last) == level_at(first)) ++last;
    for (int shift = 1; shift <= last - first;
         shift = shift < last - first ? std::min(2 * shift, last - first) : shift + 1) {
      if (first > 0) changes.push_back({{stretch(first, first + shift, values[first - 1])}});
      if (last < steps) changes.push_back({{stretch(last - shift, last, values[last])}});
      if (first > 0 && last < steps)
        changes.push_back({{stretch(first, first + shift, values[first - 1]),
                            stretch(last, last + shift, values[last - 1])}});
      if (first >= shift && last < steps)
        changes.push_back({{stretch(last - shift, last, values[last]),
                            stretch(first - shift, first, values[first])}});
    }
    for (const Range& level : relay.levels) {
      for (int step = first; step < last && &level != level_at(first); ++step)
        changes.push_back({{stretch(step, step + relay.least_steps(step, !level.is_zero()),
                                    std::clamp(values[step], level.lower, level.upper))}});
    }
  }
}

/// Those that keep the relays' rules and may gain, the most promising first.
std::vector<RunChange> promising_changes(Search& search, const BranchPoint& point) {
  const DisjunctiveQp& program = search.program;
  const int width = program.stage_width();
  const int stages = program.stages();
  const std::vector<int> directions = program.own_directions();
  std::vector<RunChange> changes;
  for (const Relay& relay : program.relays)
    add_changes(relay, point.x(Eigen::seqN(relay.variable, stages - 1, width)), changes);
  const double before = switching_cost(program.relays, point.x, stages);
  std::vector<RunChange> promising;
  for (RunChange& change : changes) {
    if (search.is_spent()) break;
    const Vector x = change.applied_to(point.x, width);
    change.least_change = switching_cost(program.relays, x, stages) - before;
    for (int j = 0; j < length(x); ++j) {
      if (x[j] != point.x[j])
        change.least_change -= point.multipliers[directions[j]] * (x[j] - point.x[j]);
    }
    search.budget.spend(10.0 * length(x));
    if (change.least_change < -program.noise()) promising.push_back(std::move(change));
  }
  // A long change promises much and seldom keeps it, as its curvature grows with the square.
  const auto promise = [](const RunChange& change) {
    return change.least_change / std::pow(change.stretches[0].last - change.stretches[0].first, 2);
  };
  std::stable_sort(promising.begin(), promising.end(),
                   [&](const RunChange& a, const RunChange& b) { return promise(a) < promise(b); });
  return promising;
}

/// The branch nearest to x that keeps the relays at their levels, whatever the other variables do.
Branch branch_with_levels(const DisjunctiveQp& program, const Vector& x) {
  constexpr double precedence = 1e6;
  std::vector<bool> is_relay(program.stage_width(), false);
  for (const Relay& relay : program.relays) is_relay[relay.variable] = true;
  Vector violations = program.form().violations(x);
  for (int side = 0; side < length(violations); ++side) {
    const int variable = program.form().bounded_by(side);
    if (variable >= 0 && is_relay[variable % program.stage_width()] && violations[side] > 0)
      violations[side] *= precedence;
  }
  return nearest_branch(program.disjunctions(), violations);
}

void descend_by_runs(Search& search, BranchPoint point) {
  const DisjunctiveQp& program = search.program;
  for (bool has_gained = true; std::exchange(has_gained, false);) {
    for (const RunChange& change : promising_changes(search, point)) {
      if (search.is_spent()) return;
      const Vector x = change.applied_to(point.x, program.stage_width());
      if (x == point.x || switching_cost(program.relays, x, program.stages()) == infinity) continue;
      BranchPoint next = search.attempt(branch_with_levels(program, x), point);
      if (!next.found() || !(next.value < point.value - program.noise())) continue;
      point = std::move(next);
      has_gained = true;
    }
  }
}

}  // namespace

void move_runs(Search& search) {
  if (!search.incumbent.found() || Domains(search.program).are_finite()) return;
  std::vector<BranchPoint> starts = std::exchange(search.starts, {});
  starts.push_back(search.incumbent);
  std::stable_sort(starts.begin(), starts.end(),
                   [](const BranchPoint& a, const BranchPoint& b) { return a.value < b.value; });
  double last = -infinity;
  for (const BranchPoint& start : starts) {
    if (std::exchange(last, start.value) + search.program.noise() < start.value &&
        !search.is_spent())
      descend_by_runs(search, start);
  }
}

void search_between_switches(Search& search) {
  const DisjunctiveQp& program = search.program;
  const bool is_whole = !link_steps(program.relays);
  if ((!search.incumbent.found() && !is_whole) || Domains(program).are_finite()) return;
  const DisjunctiveQp fixed = switched_as(program, search.incumbent.x);
  if (fixed.disjunctions().empty() && search.incumbent.found()) return;
  Search inner = search.nested(fixed);
  if (search.incumbent.found()) inner.start_at(inner.attempt_near(search.incumbent.x));
  run_heuristics(thorough_heuristics(fixed), inner, search.work_limit - search.budget.spent());
  if (is_whole) search.lower_bound = std::max(search.lower_bound, inner.lower_bound);
  if (inner.is_unbounded()) search.incumbent.value = -infinity;
  if (inner.incumbent.found()) search.attempt_near(inner.incumbent.x);
}

}  // namespace orcon::mip
