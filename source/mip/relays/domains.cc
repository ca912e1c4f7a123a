#include "mip/relays/domains.h"

#include <algorithm>

namespace orcon::mip {

Domains::Domains(const DisjunctiveQp& program)
    : bounds(program.variable_bounds()),
      own_directions(program.own_directions()),
      program_(program),
      relay_of_input_(program.stage_width(), -1),
      is_inert_(own_directions.size(), false) {
  for (int k = 0; k < length(program.relays); ++k) relay_of_input_[program.relays[k].variable] = k;
  if (program.process) find_inert_variables();
}

int Domains::relay_of(int variable) const {
  const int width = program_.stage_width();
  return variable / width + 1 < program_.stages() ? relay_of_input_[variable % width] : -1;
}

std::vector<Range> Domains::ranges_of(int variable) const {
  const Range own{bounds.lower[variable], bounds.upper[variable]};
  if (relay_of(variable) < 0) return {own};
  std::vector<Range> ranges;
  for (const Range& level : program_.relays[relay_of(variable)].levels) {
    if (level.lower > own.upper + held_to_rounding || level.upper < own.lower - held_to_rounding)
      continue;
    ranges.push_back({std::clamp(own.lower, level.lower, level.upper),
                      std::clamp(own.upper, level.lower, level.upper)});
  }
  return ranges;
}

bool Domains::are_finite() const {
  for (int variable = 0; variable < length(is_inert_); ++variable) {
    if (!is_discrete(variable) && !is_inert(variable)) return false;
  }
  return true;
}

void Domains::find_inert_variables() {
  const Stages& stages = *program_.process;
  const DisjunctiveSet& set = program_.set();
  const int n = stages.modes();
  const int m = stages.controls();
  const int count = stages.count * m;
  const auto others_in = [](const Matrix& cost, int entry) {
    return (cost.col(entry).array() != 0).count() - (cost(entry, entry) != 0 ? 1 : 0);
  };
  // A variable of the last stage may be tied to earlier ones, but not to its neighbours.
  const Matrix last = stages.step(stages.count - 1).cost.bottomRightCorner(m, m) +
                      stages.end_cost.bottomRightCorner(m, m);
  for (int j = 0; j < m; ++j) {
    bool acts_at_once = others_in(last, j) > 0;
    bool acts_later = false;
    for (const auto& [gain, cost] : stages.dynamics->steps()) {
      acts_at_once |= !gain.col(m + j).isZero(0);
      acts_later |=
          !gain.col(j).isZero(0) || others_in(cost, n + j) + others_in(cost, n + m + j) > 0;
    }
    for (int variable = j; variable < count; variable += m)
      is_inert_[variable] = relay_of(variable) < 0 && !acts_at_once && last(j, j) > 0 &&
                            (!acts_later || variable + m >= count);
  }

  std::vector<bool> is_chosen(set.directions.rows(), false);
  for (const Disjunction& disjunction : program_.disjunctions()) {
    for (const int side : sides_in(disjunction)) is_chosen[set.sides[side].direction] = true;
  }
  for (int direction = 0; direction < length(is_chosen); ++direction) {
    std::vector<int> used;
    for (RowMatrix::InnerIterator entry(set.directions, direction); entry; ++entry) {
      const int reading = static_cast<int>(entry.index()) - count;
      if (reading < 0) used.push_back(static_cast<int>(entry.index()));
      for (int k = 0; k < 2 * m && reading >= 0; ++k) {
        if (stages.readings(n + k, reading) != 0)
          used.push_back((stages.reading_stages[reading] - 1) * m + k);
      }
    }
    if (!used.empty() && !is_chosen[direction]) used.pop_back();
    for (const int variable : used) is_inert_[variable] = false;
  }
}

}  // namespace orcon::mip
